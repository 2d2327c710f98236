"""The five population models. None imports another."""
