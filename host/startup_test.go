package host_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

var (
	orgA, orgB = uuid.New(), uuid.New()
	secret     = []byte(strings.Repeat("s", 32))
)

const (
	pad   = `{"key":"pad","name":"Pad","version":"1.0.0","model_definitions":[{"table_name":"notes","org_scoped":true,"columns":[{"name":"text","type":"text"}]}]}`
	notes = "/dynamic/notes"
)

// withNotes starts a kernel in which each of two tenants has one note.
func withNotes(t *testing.T, databaseURL string) *hosttest.Kernel {
	t.Helper()
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: pgtest.Open(t, databaseURL), JWTSecret: secret}})
	k.Install(pad, orgA, orgB)
	k.As(orgA, "owner").Post(notes, `{"text":"A"}`).Expect(http.StatusCreated)
	k.As(orgB, "owner").Post(notes, `{"text":"B"}`).Expect(http.StatusCreated)
	return k
}

// requireIsolated reads with no tenant predicate, and returns the role that did.
func requireIsolated(t *testing.T, k *hosttest.Kernel) (role string) {
	t.Helper()
	require.Len(t, k.As(orgA, "owner").Get(notes).Records(), 1)
	require.NoError(t, k.DB.Transaction(func(tx *gorm.DB) error {
		var texts []string
		require.NoError(t, dynamic.SetRequestOrg(tx, orgA))
		require.NoError(t, tx.Raw("SELECT text FROM addon_pad.notes").Scan(&texts).Error)
		require.Equal(t, []string{"A"}, texts)
		return tx.Raw("SELECT current_user").Scan(&role).Error
	}))
	return role
}

func TestABadConfigurationIsRefusedByName(t *testing.T) {
	t.Parallel()
	db := pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL)
	tx := db.Begin()
	defer tx.Rollback()
	for cause, cfg := range map[string]host.AppConfig{
		"DB is nil":               {JWTSecret: secret},
		"was not opened":          {DB: &gorm.DB{}, JWTSecret: secret},
		"is a transaction":        {DB: tx, JWTSecret: secret},
		"JWTSecret or Resolver":   {DB: db},
		"JWTSecret has 5 bytes":   {DB: db, JWTSecret: []byte("short")},
		"SecretKey has 5 bytes":   {DB: db, JWTSecret: secret, SecretKey: []byte("short")},
		"PerPage is negative":     {DB: db, JWTSecret: secret, Limits: modelbase.Limits{PerPage: -1}},
		"PollInterval":            {DB: db, JWTSecret: secret, PollInterval: -1},
		"DirectURL":               {DB: db, JWTSecret: secret, DirectURL: "postgres://u:hunter2@[/"},
		"both DisablePermissions": {DB: db, JWTSecret: secret, DisablePermissions: true, PermissionStore: permission.NewInMemoryStore(nil)},
		"ENCODING 'UTF8'":         {DB: pgtest.Open(t, pgtest.New(t, pgtest.Superuser, "TEMPLATE template0 LOCALE 'C' ENCODING 'SQL_ASCII'").URL), JWTSecret: secret},
	} {
		_, err := host.NewApp(cfg)
		require.ErrorContains(t, err, cause)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestEachLoginGetsTheStrongestRoleThatItCan(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		database := pgtest.New(t, login)
		role := requireIsolated(t, withNotes(t, database.URL))
		require.Equal(t, login != pgtest.PlainOwner, strings.HasPrefix(role, "metacore_request_"), "%s runs as %s", login, role)
	}
}

func TestALoginThatBypassesPoliciesStartsOnlyWithARoleToDropTo(t *testing.T) {
	t.Parallel()
	database := pgtest.New(t, pgtest.Bypasser)
	_, err := host.NewApp(host.AppConfig{DB: pgtest.Open(t, database.URL), JWTSecret: secret})
	require.ErrorContains(t, err, "bypasses row-level security")

	script := regexp.MustCompile(`run: (.*)`).FindStringSubmatch(err.Error())[1]
	pgtest.Exec(t, database.AdminURL, script)
	require.Contains(t, requireIsolated(t, withNotes(t, database.URL)), "metacore_request_")
}

func TestStartUpRepairsRolesGrantsAndPolicies(t *testing.T) {
	t.Parallel()
	for login, damages := range map[pgtest.Login][]string{
		pgtest.Superuser: {"ALTER ROLE {role} BYPASSRLS", "DROP OWNED BY {role}; DROP ROLE {role}", "REVOKE ALL ON SCHEMA addon_pad FROM {role}"},
		pgtest.RoleCreator: {"GRANT {role} TO {login}", "REVOKE ALL ON addon_pad.notes FROM {role}",
			"DROP POLICY metacore_request_wall ON addon_pad.notes; CREATE POLICY wide ON addon_pad.notes USING (true)"},
		pgtest.PlainOwner: {"ALTER TABLE addon_pad.notes NO FORCE ROW LEVEL SECURITY", "ALTER TABLE addon_pad.notes DISABLE ROW LEVEL SECURITY",
			"ALTER POLICY metacore_owner_wall ON addon_pad.notes USING (true); ALTER POLICY metacore_own_rows ON addon_pad.notes USING (true)",
			"ALTER ROLE {login} CREATEROLE"},
	} {
		database := pgtest.New(t, login)
		k := withNotes(t, database.URL)
		roles, err := pg.ReadRoles(t.Context(), k.DB)
		require.NoError(t, err)
		for _, damage := range damages {
			pgtest.Exec(t, database.AdminURL, strings.NewReplacer("{role}", roles.Request, "{login}", roles.Login).Replace(damage))
			requireIsolated(t, k.Replica())
			require.NoError(t, k.DB.Transaction(func(tx *gorm.DB) error {
				require.NoError(t, dynamic.SetAllOrgs(tx))
				require.EqualValues(t, 2, tx.Exec("SELECT FROM addon_pad.notes").RowsAffected, damage)
				return nil
			}))
		}
	}
}

type tag struct {
	modelbase.BaseModel
	Name string `gorm:"uniqueIndex;default:new"`
}

func (tag) TableName() string { return "tags" }

func newTag() modelbase.ModelDefiner { return &tag{} }

// DDL at every start would queue live traffic behind its locks.
func TestAnOrdinaryRestartChangesNothingInTheCatalogue(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		k := withNotes(t, pgtest.New(t, login).URL)
		versions := func(k *hosttest.Kernel) (all string) {
			require.NoError(t, k.RegisterModel("tags", newTag))
			require.NoError(t, k.DB.Raw(`SELECT string_agg(oid || ':' || xmin, ' ' ORDER BY oid) FROM (
				SELECT oid, xmin FROM pg_class UNION ALL SELECT oid, xmin FROM pg_policy UNION ALL SELECT oid, xmin FROM pg_proc
				UNION ALL SELECT oid, xmin FROM pg_attrdef UNION ALL SELECT oid, xmin FROM pg_namespace) o WHERE oid > 16383`).Scan(&all).Error)
			return all
		}
		require.Equal(t, versions(k), versions(k.Replica()), login)
	}
}

func TestAnotherKeyOrANewerDatabaseRefusesToStart(t *testing.T) {
	t.Parallel()
	k := withNotes(t, pgtest.New(t, pgtest.Superuser).URL)
	rotated := host.AppConfig{DB: k.DB, JWTSecret: []byte(strings.Repeat("r", 32))}
	_, err := host.NewApp(rotated)
	require.ErrorContains(t, err, "METACORE_SECRET_KEY")

	rotated.SecretKey = secret
	requireIsolated(t, hosttest.New(t, hosttest.Config{App: rotated}))

	require.NoError(t, k.DB.Exec("INSERT INTO metacore_kernel_versions (version) VALUES (999)").Error)
	_, err = host.NewApp(rotated)
	require.ErrorContains(t, err, "version 999")
}

func TestACopiedDatabaseShutsOutTheOriginalsRole(t *testing.T) {
	t.Parallel()
	original := pgtest.New(t, pgtest.Superuser)
	k := withNotes(t, original.URL)
	oldRole := requireIsolated(t, k)
	require.NoError(t, k.Close())
	require.NoError(t, pgtest.Pool(t, k.DB).Close())

	copied := pgtest.New(t, pgtest.Superuser, "TEMPLATE "+original.Name)
	k = hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: pgtest.Open(t, copied.URL), JWTSecret: secret}})
	require.NotEqual(t, oldRole, requireIsolated(t, k))
	var reads bool
	require.NoError(t, k.DB.Raw("SELECT has_table_privilege(?, 'addon_pad.notes', 'SELECT')", oldRole).Scan(&reads).Error)
	require.False(t, reads)
}
