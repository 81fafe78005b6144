package access

import "github.com/google/uuid"

// Client is a machine as the caller of one request. It holds its Permissions and nothing
// else: no role, and no grant of a store's.
type Client struct {
	AppID, OrganizationID, TokenID uuid.UUID
	Permissions                    *Set
	// Scope, if set, is the part of those that its token has.
	Scope *Set
	// ShadowRoute names the request's route if that is in shadow, where a missing
	// permission is noted and let pass.
	ShadowRoute string
}

// GetID returns the app's id.
func (c *Client) GetID() uuid.UUID { return c.AppID }

// GetOrganizationID returns the tenant that the request is for.
func (c *Client) GetOrganizationID() uuid.UUID { return c.OrganizationID }

// GetRole returns "".
func (c *Client) GetRole() string { return "" }

// GetTokenID returns the id of the token, for the audit log.
func (c *Client) GetTokenID() uuid.UUID { return c.TokenID }
