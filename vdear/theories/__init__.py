"""What theory says of the ant trail model."""
