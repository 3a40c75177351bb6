"""The bound over centres. docs/bounds.md has its proof, and names the function that carries out each step."""
