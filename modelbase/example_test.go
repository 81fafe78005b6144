package modelbase_test

import (
	"errors"
	"fmt"

	"github.com/metacore/metacore/modelbase"
)

func ExampleError() {
	err := fmt.Errorf("save the ticket: %w", modelbase.Invalid("due_on", "is in the past"))

	fmt.Println(errors.Is(err, modelbase.ErrValidation))
	if refusal, ok := errors.AsType[*modelbase.Error](err); ok {
		fmt.Println(refusal.Fields["due_on"][0].Reason)
	}
	// Output:
	// true
	// is in the past
}
