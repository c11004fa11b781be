//go:build !amd64

package lanes

// Available reports whether there are kernels.
func Available() bool { return false }
