// Package proptest makes property tests repeatable.
package proptest

import (
	"flag"

	_ "pgregory.net/rapid" // defines the flags
)

// Seed fixes rapid's seed. Call it from TestMain; -rapid.seed still overrides it.
func Seed() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}
