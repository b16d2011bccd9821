"""The public calls on one instance, and the steps that they share with studies."""
