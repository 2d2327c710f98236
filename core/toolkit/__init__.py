"""What a tool is: its declaration, the common parameters, the runner and the report."""
