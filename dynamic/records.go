package dynamic

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"unicode/utf8"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// The Go methods go through the same JSON as HTTP does, so the two cannot differ.

// List returns a page of records. It needs "<model>.read".
func (s *Service) List(ctx context.Context, model string, user modelbase.AuthUser, query modelbase.Query) ([]map[string]any, modelbase.PageMeta, error) {
	c, err := s.open(ctx, model, user, permission.ActionRead)
	if err != nil {
		return nil, modelbase.PageMeta{}, err
	}
	doc, meta, err := c.list(ctx, nil, query)
	if err != nil {
		return nil, meta, err
	}
	var rows []plan.Body
	if err := json.Unmarshal(doc, &rows); err != nil {
		return nil, meta, err
	}
	records := make([]map[string]any, len(rows))
	for i, row := range rows {
		records[i] = c.Native(row)
	}
	return records, meta, nil
}

// Get returns one record. It needs "<model>.read". The id is a uuid.UUID, an
// integer or a string, as the model's key requires.
func (s *Service) Get(ctx context.Context, model string, user modelbase.AuthUser, id any) (map[string]any, error) {
	c, key, err := s.openRecord(ctx, model, user, permission.ActionRead, fmt.Sprint(id))
	if err != nil {
		return nil, err
	}
	return c.decode(c.get(ctx, nil, key))
}

// Create stores a record and returns it. It needs "<model>.create".
func (s *Service) Create(ctx context.Context, model string, user modelbase.AuthUser, input map[string]any) (map[string]any, error) {
	c, err := s.open(ctx, model, user, permission.ActionCreate)
	if err != nil {
		return nil, err
	}
	body, err := c.encode(input)
	if err != nil {
		return nil, err
	}
	return c.decode(c.create(ctx, nil, body))
}

// Update writes the columns that input has, and returns the record. It needs
// "<model>.update".
func (s *Service) Update(ctx context.Context, model string, user modelbase.AuthUser, id any, input map[string]any) (map[string]any, error) {
	c, key, err := s.openRecord(ctx, model, user, permission.ActionUpdate, fmt.Sprint(id))
	if err != nil {
		return nil, err
	}
	body, err := c.encode(input)
	if err != nil {
		return nil, err
	}
	return c.decode(c.update(ctx, nil, key, body))
}

// Upsert is Update for the record that has input's values in the columns of a unique key, or
// else Create. It needs what both do.
func (s *Service) Upsert(ctx context.Context, model string, user modelbase.AuthUser, onConflict []string, input map[string]any) (record map[string]any, created bool, err error) {
	c, err := s.open(ctx, model, user, permission.ActionCreate)
	if err != nil {
		return nil, false, err
	}
	u, upsertErr := c.upsertOn(ctx, onConflict)
	body, bodyErr := c.encode(input)
	if err := cmp.Or(upsertErr, bodyErr); err != nil {
		return nil, false, err
	}
	doc, by, err := u.write(ctx, nil, body)
	record, err = cmp.Or(by, c).decode(doc, err)
	return record, by == c && err == nil, err
}

// Restore brings back a record that was deleted softly, and returns it. It needs "<model>.delete".
func (s *Service) Restore(ctx context.Context, model string, user modelbase.AuthUser, id any) (map[string]any, error) {
	c, key, err := s.openRecord(ctx, model, user, permission.ActionDelete, fmt.Sprint(id))
	if err != nil {
		return nil, err
	}
	return c.decode(c.restore(ctx, nil, key))
}

// Delete removes a record, softly if the model has soft deletes. It needs
// "<model>.delete".
func (s *Service) Delete(ctx context.Context, model string, user modelbase.AuthUser, id any) error {
	c, key, err := s.openRecord(ctx, model, user, permission.ActionDelete, fmt.Sprint(id))
	if err != nil {
		return err
	}
	return c.delete(ctx, key)
}

func (s *Service) openRecord(ctx context.Context, model string, user modelbase.AuthUser, action, id string) (*call, string, error) {
	c, err := s.open(ctx, model, user, action)
	if err != nil {
		return nil, "", err
	}
	key, err := c.ParseKey(id)
	return c, key, err
}

func (c *call) decode(doc []byte, err error) (map[string]any, error) {
	if err != nil {
		return nil, err
	}
	var record plan.Body
	if err := json.Unmarshal(doc, &record); err != nil {
		return nil, err
	}
	return c.Native(record), nil
}

func (c *call) encode(input map[string]any) (plan.Body, error) {
	body, problems := make(plan.Body, len(input)), modelbase.FieldErrors{}
	for name, value := range input {
		raw, err := json.Marshal(value)
		if text, ok := value.(string); ok && !utf8.ValidString(text) {
			// Marshal would replace the bad bytes. Kept, they are refused with the rest.
			raw = jsonx.AppendString(nil, text)
		}
		_, isBytes := value.([]byte)
		switch column := c.Column(name); {
		case err != nil, isBytes && column != nil && column.Type.Kind != coltype.Bytes: // it would be stored as its base64
			problems[name] = []modelbase.FieldError{{Code: "invalid_type", Reason: fmt.Sprintf("cannot hold this %T", value)}}
		case jsonx.Depth(raw) >= c.Limits.BodyDepth:
			return nil, modelbase.Errorf(modelbase.CodeTooLarge, "%q is past the nesting limit of %d", name, c.Limits.BodyDepth)
		}
		body[name] = raw
	}
	return body, problems.Err()
}
