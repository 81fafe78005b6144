// Package modeltest has only a test. It runs random operations for several tenants against the
// kernel, over HTTP, and against a model in memory that shares no code with it, and compares every
// answer. The seed is fixed. To run it for longer, with another:
//
//	go test ./internal/modeltest -rapid.seed=7 -rapid.checks=300 -rapid.steps=200
package modeltest
