package dynamic

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// upsert is a create that becomes an update where a record has the same values in a unique key.
// Each is the ordinary one, with its own rules and hooks.
type upsert struct {
	creating, updating *call
	columns            []*modelbase.Column
}

// upsertOn takes a call that may create.
func (c *call) upsertOn(ctx context.Context, names []string) (*upsert, error) {
	updating, err := c.service.open(ctx, c.entry.Full, c.user, permission.ActionUpdate)
	if err != nil {
		return nil, err
	}
	u := &upsert{creating: c, updating: updating}
	names, updating.dryRun = slices.Compact(slices.Sorted(slices.Values(c.WithoutTenant(names)))), c.dryRun
	for _, name := range names {
		if c.Column(name) == nil || updating.Column(name) == nil {
			return nil, modelbase.Errorf(modelbase.CodeBadRequest, "on_conflict: unknown column %q", name)
		}
		u.columns = append(u.columns, c.Column(name))
	}
	isKey := slices.Equal(u.columns, []*modelbase.Column{c.Key}) && c.KeyParts == nil
	if !isKey && !slices.ContainsFunc(c.Indexes, func(x modelbase.Index) bool {
		return x.Unique && slices.Equal(slices.Sorted(slices.Values(x.Columns)), names)
	}) {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "on_conflict: %q is neither the key nor all the columns of a unique index", strings.Join(names, ","))
	}
	return u, nil
}

// givenKey returns the key that a body has for a model that would generate one, or "".
func (c *call) givenKey(body plan.Body) (string, error) {
	raw := body[c.Key.Name]
	if !c.Managed(c.Key) || c.Key == c.Tenant || c.Key.ReadOnly || isBlank(raw) {
		return "", nil
	}
	key, problem := c.Key.Parse(raw)
	if problem != nil {
		return "", invalid(c.Key.Name, *problem)
	}
	return key, nil
}

func isBlank(raw []byte) bool { return raw == nil || string(raw) == "null" || string(raw) == `""` }

// run appends the record, and returns the call that wrote it. An update writes changes, and a
// create body, under the key if that is given.
func (u *upsert) run(ctx context.Context, dst []byte, key string, body, changes plan.Body) (_ []byte, by *call, err error) {
	start := len(dst)
	// The second try is for a record that another request has just created.
	for range 2 {
		err = u.creating.service.k.DB.Transaction(ctx, u.creating.scope(), func(ctx context.Context, tx *gorm.DB) error {
			existing, err := u.find(ctx, tx, body)
			if err != nil {
				return err
			}
			if existing != nil {
				by = u.updating
				dst, err = by.update(ctx, dst[:start], *existing, changes)
			} else {
				by, u.creating.GivenKey = u.creating, key
				dst, err = by.create(ctx, dst[:start], body)
			}
			return err
		})
		if by != u.creating || !errors.Is(err, modelbase.ErrConflict) {
			break
		}
	}
	return dst, by, err
}

// find locks the record that the body is for, and returns its key, or nil.
func (u *upsert) find(ctx context.Context, tx *gorm.DB, body plan.Body) (key *string, err error) {
	var values []plan.Value
	for _, column := range u.columns {
		value := plan.Value{Column: column, Text: column.Default.Value}
		if raw := body[column.Name]; isBlank(raw) && (column.Default.Kind != modelbase.DefaultLiteral || string(raw) == "null") {
			return nil, nil // a null equals nothing
		} else if !isBlank(raw) {
			var problem *modelbase.FieldError
			if value.Text, problem = column.Parse(raw); problem != nil {
				return nil, nil // the create will tell of it, with any other problem
			}
		}
		values = append(values, value)
	}
	c := u.updating
	statement := c.Matching(values)
	statement.Read = func(row pg.Row) error {
		var record plan.Body
		if err := json.Unmarshal(c.AppendRecord(nil, row), &record); err != nil {
			return err
		} else if key != nil { // the index is partial
			return modelbase.Errorf(modelbase.CodeConflict, "on_conflict: several records have these values")
		}
		found, err := c.ParseKey(c.IDOf(record))
		key = &found
		return err
	}
	err = pg.RunIn(ctx, tx, statement)
	return key, c.overtaken(ctx, c.explain(err, &plan.Write{Values: values}))
}

// write is run for a body that was sent alone, whose key counts only in an upsert on that.
func (u *upsert) write(ctx context.Context, dst []byte, body plan.Body) (_ []byte, by *call, err error) {
	var key string
	if slices.Contains(u.columns, u.creating.Key) {
		if key, err = u.creating.givenKey(body); err != nil {
			return dst, nil, err
		}
	}
	return u.run(ctx, dst, key, body, body)
}
