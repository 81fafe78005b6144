package dynamic

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gofiber/fiber/v2"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// operation is one write of a batch.
type operation struct {
	Op    string          `json:"op"`
	Model string          `json:"model"`
	ID    json.RawMessage `json:"id"`
	Data  plan.Body       `json:"data"`

	call *call
	// id and key say which record it wrote: as a path names it, and as a reference holds it.
	id  string
	key json.RawMessage
}

func (s *Service) serveBatch(c *fiber.Ctx) error {
	ctx, user := c.UserContext(), auth.UserFrom(c)
	body, err := httpx.Body(c, s.k.Limits.BodyBytes)
	if err != nil {
		return err
	}
	operations, err := s.readBatch(body)
	if err != nil {
		return err
	}
	for i := range operations {
		op := &operations[i]
		if op.call, err = s.open(ctx, op.Model, user, op.Op); err != nil {
			return atIndex(i, err)
		}
	}
	return s.k.Keys.Once(c, body, func() error {
		answer := append(httpx.Open(c), '[')
		err := s.k.DB.Transaction(c.UserContext(), pg.Tenant(user.GetOrganizationID()), func(ctx context.Context, _ *gorm.DB) error {
			for i := range operations {
				record, err := operations[i].run(ctx, operations[:i])
				if err != nil {
					return atIndex(i, err)
				} else if i > 0 {
					answer = append(answer, ',')
				}
				answer = append(answer, record...)
			}
			return nil
		})
		if err != nil {
			return err
		}
		return httpx.Close(c, fiber.StatusOK, append(answer, ']'))
	})
}

func (s *Service) readBatch(body []byte) ([]operation, error) {
	members, err := httpx.ObjectIn(body, &s.k.Limits)
	if err != nil {
		return nil, err
	}
	list := json.NewDecoder(bytes.NewReader(members["operations"]))
	if start, _ := list.Token(); start != json.Delim('[') || len(members) > 1 {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, `the body must be {"operations":[…]}`)
	}
	var items []json.RawMessage
	for list.More() {
		if len(items) == s.k.Limits.BatchOperations {
			return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the batch is past the limit of %d operations", len(items))
		}
		var item json.RawMessage
		if err := list.Decode(&item); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	operations := make([]operation, len(items))
	for i, item := range items {
		if fault := operations[i].read(item); fault != "" {
			return nil, atIndex(i, modelbase.Errorf(modelbase.CodeBadRequest, "%s", fault))
		}
	}
	return operations, nil
}

// read returns what is wrong with an operation, or "".
func (op *operation) read(item []byte) string {
	switch report := jsonx.Decode(item, op); {
	case len(report.Errors) > 0:
		return cmp.Or(report.Errors[0].Path, "it") + " " + report.Errors[0].Message
	case len(report.Unknown) > 0:
		return fmt.Sprintf("%q is not op, model, id or data", report.Unknown[0])
	case !slices.Contains([]string{permission.ActionCreate, permission.ActionUpdate, permission.ActionDelete}, op.Op):
		return "op must be create, update or delete"
	case op.Model == "":
		return "model is required"
	case op.Op != permission.ActionCreate && isBlank(op.ID):
		return "id is required"
	case op.Op != permission.ActionDelete && op.Data == nil:
		return "data is required"
	default:
		return ""
	}
}

// atIndex has a failure name its operation.
func atIndex(i int, err error) error {
	coded, ok := errors.AsType[*modelbase.Error](err)
	if !ok {
		return err
	}
	named := *coded
	named.Message, named.Index = fmt.Sprintf("operation %d: %s", i, coded.Message), &i
	return &named
}

// run returns the record, or null for a delete.
func (op *operation) run(ctx context.Context, earlier []operation) (record []byte, err error) {
	for _, name := range slices.Sorted(maps.Keys(op.Data)) {
		if target, err := referred(op.Data[name], earlier); err != nil {
			return nil, err
		} else if target != nil {
			op.Data[name] = target.key
		}
	}
	if op.Op == permission.ActionCreate {
		record, err = op.call.create(ctx, nil, op.Data)
		return record, cmp.Or(err, op.note(record))
	}
	op.id, op.key = jsonx.Plain(op.ID), op.ID
	if target, err := referred(op.ID, earlier); err != nil {
		return nil, err
	} else if target != nil {
		op.id, op.key = target.id, target.key
	}
	key, err := op.call.ParseKey(op.id)
	switch {
	case err != nil:
		return nil, err
	case op.Op == permission.ActionUpdate:
		return op.call.update(ctx, nil, key, op.Data)
	default:
		return []byte("null"), op.call.delete(ctx, key)
	}
}

func (op *operation) note(record []byte) error {
	var values plan.Body
	err := json.Unmarshal(record, &values)
	op.id, op.key = op.call.IDOf(values), values[op.call.Key.Name]
	return err
}

// referred returns the operation that a value such as {"$ref":0} stands for, or nil for any other
// value. One whose $ref is text, as in a JSON Schema, is such another.
func referred(value []byte, earlier []operation) (*operation, error) {
	var members plan.Body
	_ = json.Unmarshal(value, &members) // what is no object has none
	if len(members) != 1 || members["$ref"] == nil || members["$ref"][0] == '"' {
		return nil, nil
	}
	i, err := strconv.Atoi(string(members["$ref"]))
	if err != nil || i < 0 || i >= len(earlier) {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "$ref must be the index of an earlier operation")
	}
	return &earlier[i], nil
}
