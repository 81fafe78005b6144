package dynamic

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// explain turns PostgreSQL's refusal of a write into the caller's terms. The
// server's own text is never passed on, since it may quote other rows; what an
// addon's trigger raises is its author's text for the caller. For a delete, values is nil.
func (c *call) explain(err error, values *plan.Write) error {
	sent := pg.ServerError(err)
	if sent == nil {
		return err
	}
	sent = c.service.k.DB.Unsharded(sent, c.Schema)
	// A write's own table may go by a partition's name, and its triggers may write to others.
	var explained *modelbase.Error
	ours := sent.SchemaName == c.Schema && sent.TableName == c.Model.Table
	switch code := sent.Code; {
	case code == pg.ForeignKeyViolation && ours && values != nil:
		explained = c.missingReference(sent)
	case code == pg.ForeignKeyViolation, code == pg.RestrictViolation:
		explained = modelbase.Errorf(modelbase.CodeConflict, "records in %q still refer to this one", sent.TableName)
	case code == pg.UniqueViolation:
		explained = c.duplicate(sent.ConstraintName)
	case code == pg.ExclusionViolation:
		explained = modelbase.Errorf(modelbase.CodeConflict, "the record clashes with another under the rule %q", sent.ConstraintName)
	case code == pg.NotNullViolation && ours:
		explained = invalid(sent.ColumnName, plan.Required)
	case strings.HasPrefix(code, pg.ClassIntegrity) && sent.DataTypeName != "" && values != nil: // a domain's rule
		explained = c.unreadable(values)
	case strings.HasPrefix(code, pg.ClassIntegrity):
		explained = modelbase.Errorf(modelbase.CodeValidation, "the record breaks the rule %q", cmp.Or(sent.ConstraintName, sent.TableName))
	case code == pg.OutOfReach:
		explained = outOfReach()
	case code == pg.RaisedException && c.Addon != modelbase.HostAddon:
		explained = modelbase.Errorf(modelbase.CodeValidation, "%s", sent.Message)
	case code == pg.NoPrivilege && sent.Routine == "ExecWithCheckOptions":
		explained = modelbase.Errorf(modelbase.CodeForbidden, "permission denied: a policy of the table refuses the record")
	case code == pg.NoPrivilege && sent.Where != "" && c.Addon != modelbase.HostAddon:
		explained = modelbase.Errorf(modelbase.CodeForbidden, "a trigger of the addon reaches what is closed to requests: %s", sent.Message)
	case code == pg.ProgramLimit && values != nil:
		explained = c.tooLong(values)
	case strings.HasPrefix(code, pg.ClassDataException) && values != nil:
		explained = c.unreadable(values)
	default:
		return pg.Classify(err)
	}
	explained.Cause = err
	return explained
}

// overtaken explains a statement whose table or column has gone, as a migration or a
// purge can make it do before this process hears of that. It returns other errors as they are.
func (c *call) overtaken(ctx context.Context, err error) error {
	if err == nil || c.Addon == modelbase.HostAddon {
		return err
	}
	// Where says that the fault is in a trigger.
	sent := pg.ServerError(err)
	if sent == nil || sent.Where != "" || !slices.Contains([]string{pg.UndefinedColumn, pg.UndefinedTable, pg.UndefinedSchema}, sent.Code) {
		return err
	}
	if c.service.k.Registry.Sync(ctx) == nil && !c.service.k.DB.InTransaction(ctx) {
		if _, err := c.service.find(ctx, c.entry.Full, c.user); err != nil {
			return err
		}
	}
	return &modelbase.Error{Code: modelbase.CodeUnavailable, Message: fmt.Sprintf("the tables of the addon %q are being changed", c.Addon), Cause: err}
}

func invalid(field string, problem modelbase.FieldError) *modelbase.Error {
	return &modelbase.Error{Code: modelbase.CodeValidation, Message: "validation failed", Fields: modelbase.FieldErrors{field: {problem}}}
}

// missingReference is for a target that went between the guard and the commit.
func (c *call) missingReference(sent *pgconn.PgError) *modelbase.Error {
	for _, column := range c.References {
		if column.Ref.Constraint == sent.ConstraintName {
			return invalid(column.Name, plan.MissingReference)
		}
	}
	return modelbase.Errorf(modelbase.CodeValidation, "the record %s", plan.MissingReference.Reason)
}

func (c *call) duplicate(constraint string) *modelbase.Error {
	var columns []string
	if i := slices.IndexFunc(c.Indexes, func(x modelbase.Index) bool { return x.Name == constraint }); i >= 0 {
		columns = c.Indexes[i].Columns
	} else if constraint == names.PrimaryKey(c.Model.Table) {
		columns = []string{c.Key.Name}
	}
	if columns = slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return c.input.Column(name) == nil }); len(columns) == 0 {
		return modelbase.Errorf(modelbase.CodeConflict, "another record has the same values under the rule %q", constraint)
	}
	conflict := modelbase.Errorf(modelbase.CodeConflict, "another record has the same %s", strings.Join(columns, " and "))
	conflict.Fields = modelbase.FieldErrors{}
	for _, column := range columns {
		conflict.Fields[column] = []modelbase.FieldError{{Code: "duplicate", Reason: "is taken"}}
	}
	return conflict
}

// tooLong blames the longest indexed value, since PostgreSQL may name none.
func (c *call) tooLong(values *plan.Write) *modelbase.Error {
	var longest plan.Value
	for _, value := range values.Values {
		indexed := value.Column == c.Key ||
			slices.ContainsFunc(c.Indexes, func(x modelbase.Index) bool { return slices.Contains(x.Columns, value.Name) })
		if indexed && len(value.Text) > len(longest.Text) {
			longest = value
		}
	}
	if longest.Column == nil {
		return modelbase.Errorf(modelbase.CodeValidation, "the record is too large to store")
	}
	return invalid(longest.Name, modelbase.FieldError{Code: "too_long", Reason: "is too long for its index, which holds about 2,700 bytes"})
}

// unreadable is for a value that only PostgreSQL can check, as of a type that
// the kernel does not know. It names the field where just one can be at fault.
func (c *call) unreadable(values *plan.Write) *modelbase.Error {
	suspects := slices.DeleteFunc(slices.Clone(values.Values), func(v plan.Value) bool { return v.Null || v.Type.Checked() })
	if len(suspects) == 1 {
		return invalid(suspects[0].Name, modelbase.FieldError{Code: "invalid_type", Reason: "must be a valid " + suspects[0].Type.SQL})
	}
	return modelbase.Errorf(modelbase.CodeValidation, "a value does not suit the type of its column")
}
