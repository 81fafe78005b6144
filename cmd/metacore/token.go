package main

import (
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/metacore/metacore/auth"
)

func tokenCommand() *cobra.Command {
	var org, id string
	var roles []string
	var ttl time.Duration
	cmd := &cobra.Command{
		Use:     "token --org UUID [--user UUID] [--role NAME]...",
		Short:   "Print a signed token",
		Long:    "Print a token that a server with the same JWT secret or data folder accepts.",
		Example: "  metacore token --org 11111111-1111-4111-8111-111111111111 --role owner",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			user := auth.User{ID: uuid.New(), Roles: roles}
			if user.OrganizationID, err = uuid.Parse(org); err != nil || user.OrganizationID == uuid.Nil {
				return usagef("--org must be the tenant's UUID, not %q", org)
			}
			if id != "" {
				if user.ID, err = uuid.Parse(id); err != nil {
					return usagef("--user must be a UUID, not %q", id)
				}
			}
			if ttl <= 0 {
				return usagef("--ttl must be positive")
			}
			env, err := loadEnv(cmd)
			if err != nil {
				return err
			}
			token, err := auth.Sign(env.JWTSecret, user, ttl)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), token)
			return err
		},
	}
	cmd.Flags().StringVar(&org, "org", "", "the tenant")
	cmd.Flags().StringVar(&id, "user", "", "the user (default: a new one)")
	cmd.Flags().StringArrayVar(&roles, "role", nil, `a role: "owner" may do everything in the tenant, "platform_owner" publishes addons (default: none)`)
	cmd.Flags().DurationVar(&ttl, "ttl", 24*time.Hour, "how long the token lasts")
	return cmd
}
