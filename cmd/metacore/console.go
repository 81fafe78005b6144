package main

import (
	"net"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/host"
)

// localOperator is in the tenant of the manual's examples, and is the same user on every run.
var localOperator = auth.User{
	ID:             uuid.MustParse("00000000-0000-4000-8000-000000000001"),
	OrganizationID: uuid.MustParse("33333333-3333-4333-8333-333333333333"),
	Roles:          []string{"owner", "platform_owner"},
}

// consoleLink signs in only on the local database. Elsewhere the output may go to a log that others read.
func consoleLink(env host.Env, address net.Addr) (string, error) {
	page := "http://" + address.String() + "/console/"
	if env.DatabaseURL != "" {
		return page, nil
	}
	token, err := auth.Sign(env.JWTSecret, localOperator, 24*time.Hour)
	return console.Link(page, token), err
}
