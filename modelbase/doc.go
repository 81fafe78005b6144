// Package modelbase is the vocabulary that hosts and the kernel share: the
// caller, the compiled model, list queries, UI metadata, limits and errors.
// It does no I/O.
package modelbase
