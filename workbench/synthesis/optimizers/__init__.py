"""One module per optimizer. Importing them is quick: each loads its kernels when it runs."""
