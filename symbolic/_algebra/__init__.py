"""Fast exact algebra behind SymPy. Only this folder imports python-flint."""
