"""What must be right for the bound to hold. It calls on ``search`` only for prices, and any is valid."""
