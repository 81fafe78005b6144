package permission

import (
	"cmp"
	"encoding/json"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

func (r *Roles) mount(router fiber.Router) {
	// The gates come first, so that a caller who may not learns nothing from a 400.
	router.Get("/permissions", r.serveCatalogue)
	router.Get("/roles", r.serveList)
	router.Post("/roles", r.s.Gate(nil, "roles.create"), r.s.k.Keys.Middleware, r.serveCreate)
	router.Patch("/roles/:id", r.s.Gate(nil, "roles.update"), r.serveUpdate)
	router.Delete("/roles/:id", r.s.Gate(nil, "roles.delete"), r.serveDelete)
	router.Get("/users/:id/roles", r.serveAssignments)
	router.Post("/users/:id/roles", r.s.Gate(nil, "roles.assign"), r.s.k.Keys.Middleware, r.serveAssign)
	router.Delete("/users/:id/roles/:roleId", r.s.Gate(nil, "roles.assign"), r.serveUnassign)
	router.Get("/users/:id/permissions", r.serveEffective)
}

func (r *Roles) serveCatalogue(c *fiber.Ctx) error {
	modules, err := r.Catalogue(c.UserContext(), auth.UserFrom(c))
	return httpx.Answer(c, modules, err)
}

func (r *Roles) serveList(c *fiber.Ctx) error {
	roles, err := r.List(c.UserContext(), auth.UserFrom(c))
	return httpx.Answer(c, roles, err)
}

// readChange passes over what cannot be changed, so that a role can be sent back as it came.
func (r *Roles) readChange(c *fiber.Ctx) (RoleChange, error) {
	// Decode reports what is wrong with the body.
	if members, _ := httpx.Object(c, &r.s.cfg.Limits); jsonx.Plain(members["scope"]) == "platform" {
		return RoleChange{}, modelbase.Invalid("scope", "must be tenant; the platform's one role is platform_owner, which only a token names")
	}
	return httpx.Decode[RoleChange](c, &r.s.cfg.Limits,
		"id", "tenant_id", "scope", "built_in", "created_by", "created_at", "stale", "stale_permissions", "stale_rules", "disabled_modules")
}

func (r *Roles) serveCreate(c *fiber.Ctx) error {
	change, err := r.readChange(c)
	if err != nil {
		return err
	}
	role, err := r.Create(c.UserContext(), auth.UserFrom(c), change)
	if err != nil {
		return err
	}
	return httpx.Data(c, fiber.StatusCreated, role)
}

func (r *Roles) serveUpdate(c *fiber.Ctx) error {
	id, idErr := httpx.ID(c, "id")
	change, bodyErr := r.readChange(c)
	if err := cmp.Or(idErr, bodyErr); err != nil {
		return err
	}
	role, err := r.Update(c.UserContext(), auth.UserFrom(c), id, change)
	return httpx.Answer(c, role, err)
}

func (r *Roles) serveDelete(c *fiber.Ctx) error {
	id, err := httpx.ID(c, "id")
	if err == nil {
		err = r.Delete(c.UserContext(), auth.UserFrom(c), id)
	}
	return httpx.Answer(c, json.RawMessage(nil), err)
}

func userInPath(c *fiber.Ctx) (uuid.UUID, error) {
	if c.Params("id") == "me" {
		return auth.UserFrom(c).GetID(), nil
	}
	return httpx.ID(c, "id")
}

func (r *Roles) serveAssignments(c *fiber.Ctx) error {
	id, err := userInPath(c)
	if err != nil {
		return err
	}
	assignments, err := r.Assignments(c.UserContext(), auth.UserFrom(c), id)
	return httpx.Answer(c, assignments, err)
}

func (r *Roles) serveAssign(c *fiber.Ctx) error {
	id, idErr := userInPath(c)
	body, bodyErr := httpx.Decode[struct {
		RoleID  uuid.UUID `json:"role_id"`
		Modules []string  `json:"modules"`
	}](c, &r.s.cfg.Limits)
	if err := cmp.Or(idErr, bodyErr); err != nil {
		return err
	}
	if body.RoleID == uuid.Nil {
		return modelbase.FieldErrors{"role_id": {{Code: "required", Reason: "is required"}}}.Err()
	}
	assignment, added, err := r.Assign(c.UserContext(), auth.UserFrom(c), id, body.RoleID, body.Modules...)
	if err != nil {
		return err
	}
	return httpx.Data(c, httpx.CreatedIf(added), assignment)
}

func (r *Roles) serveUnassign(c *fiber.Ctx) error {
	userID, userErr := userInPath(c)
	roleID, roleErr := httpx.ID(c, "roleId")
	err := cmp.Or(userErr, roleErr)
	if err == nil {
		err = r.Unassign(c.UserContext(), auth.UserFrom(c), userID, roleID)
	}
	return httpx.Answer(c, json.RawMessage(nil), err)
}

func (r *Roles) serveEffective(c *fiber.Ctx) error {
	id, err := userInPath(c)
	if err != nil {
		return err
	}
	effective, err := r.Effective(c.UserContext(), auth.UserFrom(c), id)
	return httpx.Answer(c, effective, err)
}
