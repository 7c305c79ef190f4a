"""Other solvers on the Re 100 cylinder. Each module has is_installed() and measure()."""
