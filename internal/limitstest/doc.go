// Package limitstest has only tests. They meet each limit from outside, at its figure and just
// past it, and measure what it costs to refuse input that is made to exhaust the server.
package limitstest
