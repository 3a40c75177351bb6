"""What must be right for the bound to hold. From ``search`` it takes only prices, and any price is valid."""
