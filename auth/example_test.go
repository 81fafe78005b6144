package auth_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/modelbase"
)

func Example() {
	secret := []byte("use 32 random bytes or more here")
	token, err := auth.Sign(secret, auth.User{ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"agent"}}, time.Hour)
	exampletest.Check(err)

	authenticator, err := auth.New(auth.Config{Secret: secret})
	exampletest.Check(err)
	user, err := authenticator.Verify(context.Background(), token)
	exampletest.Check(err)
	fmt.Println(user.GetRole())

	_, err = authenticator.Verify(context.Background(), "not a token")
	fmt.Println(errors.Is(err, modelbase.ErrUnauthenticated))
	// Output:
	// agent
	// true
}
