package modelbase

import (
	"maps"
	"sync"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// ModelDefiner is a pointer to a host's GORM struct that the kernel serves.
// Whatever DefineTable and DefineModal leave empty is derived from the columns.
// The struct may also have the method ModelOptions() ModelOptions.
type ModelDefiner interface {
	TableName() string
	DefineTable() TableMetadata
	DefineModal() ModalMetadata
}

// ModelOptions changes how a host's table is protected and served.
type ModelOptions struct {
	// ForcePolicy makes every query on the table obey the tenant policy, the
	// host's own too. It stays on once applied.
	ForcePolicy bool
	// ReferenceData serves a table that has no tenant column: every tenant reads
	// all of it, and only the operator writes.
	ReferenceData bool
	// Audit puts each change to a record in the audit log.
	Audit bool
}

// BaseModel gives an embedding struct a key, a tenant, timestamps, soft deletes
// and derived metadata. The struct adds its columns and TableName.
type BaseModel struct {
	ID             uuid.UUID      `gorm:"type:uuid;primaryKey;default:gen_random_uuid()" json:"id"`
	OrganizationID uuid.UUID      `gorm:"type:uuid;not null;index" json:"organization_id"`
	CreatedAt      time.Time      `gorm:"not null" json:"created_at"`
	UpdatedAt      time.Time      `gorm:"not null" json:"updated_at"`
	DeletedAt      gorm.DeletedAt `json:"deleted_at"`
}

// DefineTable leaves the table metadata to be derived.
func (BaseModel) DefineTable() TableMetadata { return TableMetadata{} }

// DefineModal leaves the form metadata to be derived.
func (BaseModel) DefineModal() ModalMetadata { return ModalMetadata{} }

var registered = struct {
	sync.Mutex
	factories map[string]func() ModelDefiner
}{factories: map[string]func() ModelDefiner{}}

// Register adds a model to every App made afterwards, as its RegisterModel
// would. It is meant for init functions; NewApp reports a faulty model.
func Register(key string, factory func() ModelDefiner) {
	registered.Lock()
	defer registered.Unlock()
	registered.factories[key] = factory
}

// Registered returns a copy of what Register was given.
func Registered() map[string]func() ModelDefiner {
	registered.Lock()
	defer registered.Unlock()
	return maps.Clone(registered.factories)
}
