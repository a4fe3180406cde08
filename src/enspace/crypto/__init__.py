"""S-boxes and Boolean functions, as cryptographers study them."""
