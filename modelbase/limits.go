package modelbase

import (
	"cmp"
	"fmt"
	"reflect"
	"time"
)

// Limits bounds what callers may ask for. A zero field takes its default.
type Limits struct {
	// BodyBytes bounds a JSON body. Default 1 MiB.
	BodyBytes int
	// BodyDepth bounds the nesting of a JSON body or a manifest. Default 64.
	BodyDepth int
	// PerPage is what larger page sizes are lowered to. Default 200.
	PerPage int
	// Filters bounds the filters of a list, and the words of a search. Default 50.
	Filters int
	// InValues bounds the values of one IN filter. Default 1,000.
	InValues int
	// Groups bounds those of an aggregate. Default 1,000.
	Groups int
	// BatchOperations bounds those of one batch. Default 1,000.
	BatchOperations int
	// ImportBytes bounds an imported file. Default 64 MiB.
	ImportBytes int
	// ImportUnpackedBytes bounds the parts of a workbook together. Default 512 MiB.
	ImportUnpackedBytes int
	// Transfers bounds the imports and exports that an App runs at once. More wait, for
	// as long as a Statement may take. Default 4.
	Transfers int
	// Statement bounds the time of a request's SQL statement. Default 30 s.
	Statement time.Duration
	// PoolWait bounds the wait for a connection, past which a request gets a 503. Default 5 s.
	PoolWait time.Duration
	// LockWait bounds how long a schema change waits for a table, and so how long
	// requests queue behind one that is waiting. Default 100 ms.
	LockWait time.Duration
	// LockRetry is how long a schema change goes on trying again. Default 1 minute.
	LockRetry time.Duration
	// BundleBytes bounds an archive. Default 32 MiB.
	BundleBytes int
	// UnpackedBytes bounds the files of a bundle together. Default 128 MiB.
	UnpackedBytes int
	// BundleFiles bounds their number. Default 1,000.
	BundleFiles int
	// ManifestBytes bounds a manifest. Default 1 MiB.
	ManifestBytes int
	// Models bounds the models of a manifest. Default 200.
	Models int
	// Columns bounds the columns of a model. Default 500.
	Columns int
	// TokenBytes bounds a JWT. Default 8 KiB.
	TokenBytes int
	// Roles bounds the roles in a token, and those assigned to a user. Default 50.
	Roles int
	// PermissionKey bounds the characters of a permission in a manifest, a role or an
	// app. Default 128.
	PermissionKey int
	// FailedTokenRequests bounds those of one client from one address in a minute, on
	// each replica. Default 20.
	FailedTokenRequests int

	// SQLBytes bounds the text of an addon's statement. Default 64 KiB.
	SQLBytes int
	// SQLRows and SQLResultBytes are where its result is cut. Default 1,000 and 16 MiB.
	SQLRows, SQLResultBytes int
	// SQLTime bounds its time, and its wait for a connection. Default 5 s.
	SQLTime time.Duration
	// SQLJoins and SQLSubqueries bound its shape. Default 3 and 2.
	SQLJoins, SQLSubqueries int
	// SQLConnections bounds those that one addon uses at once, on each replica. Default 5.
	SQLConnections int
	// FetchTime bounds an addon's HTTP request, to the end of the answer. Default 10 s.
	FetchTime time.Duration
	// FetchBytes bounds the body of that request, and of the answer once inflated. Default 8 MiB.
	FetchBytes int
	// EventQueue bounds the events that wait for one subscriber. Default 4,096.
	EventQueue int

	// SocketMessageBytes bounds a message from a WebSocket. Default 64 KiB.
	SocketMessageBytes int
	// SocketQueue bounds the messages that wait to go to one. Default 256.
	SocketQueue int
	// SocketSubscriptions bounds the models that one follows. Default 100.
	SocketSubscriptions int
	// Sockets bounds those of one replica. Default 50,000.
	Sockets int
}

// WithDefaults fills the zero fields.
func (l Limits) WithDefaults() Limits {
	return Limits{
		BodyBytes:           cmp.Or(l.BodyBytes, 1<<20),
		BodyDepth:           cmp.Or(l.BodyDepth, 64),
		PerPage:             cmp.Or(l.PerPage, 200),
		Filters:             cmp.Or(l.Filters, 50),
		InValues:            cmp.Or(l.InValues, 1000),
		Groups:              cmp.Or(l.Groups, 1000),
		BatchOperations:     cmp.Or(l.BatchOperations, 1000),
		ImportBytes:         cmp.Or(l.ImportBytes, 64<<20),
		ImportUnpackedBytes: cmp.Or(l.ImportUnpackedBytes, 512<<20),
		Transfers:           cmp.Or(l.Transfers, 4),
		Statement:           cmp.Or(l.Statement, 30*time.Second),
		LockWait:            cmp.Or(l.LockWait, 100*time.Millisecond),
		LockRetry:           cmp.Or(l.LockRetry, time.Minute),
		BundleBytes:         cmp.Or(l.BundleBytes, 32<<20),
		UnpackedBytes:       cmp.Or(l.UnpackedBytes, 128<<20),
		BundleFiles:         cmp.Or(l.BundleFiles, 1000),
		ManifestBytes:       cmp.Or(l.ManifestBytes, 1<<20),
		Models:              cmp.Or(l.Models, 200),
		Columns:             cmp.Or(l.Columns, 500),
		TokenBytes:          cmp.Or(l.TokenBytes, 8<<10),
		Roles:               cmp.Or(l.Roles, 50),
		PermissionKey:       cmp.Or(l.PermissionKey, 128),
		FailedTokenRequests: cmp.Or(l.FailedTokenRequests, 20),
		SQLBytes:            cmp.Or(l.SQLBytes, 64<<10),
		SQLRows:             cmp.Or(l.SQLRows, 1000),
		SQLResultBytes:      cmp.Or(l.SQLResultBytes, 16<<20),
		SQLTime:             cmp.Or(l.SQLTime, 5*time.Second),
		SQLJoins:            cmp.Or(l.SQLJoins, 3),
		SQLSubqueries:       cmp.Or(l.SQLSubqueries, 2),
		SQLConnections:      cmp.Or(l.SQLConnections, 5),
		FetchTime:           cmp.Or(l.FetchTime, 10*time.Second),
		FetchBytes:          cmp.Or(l.FetchBytes, 8<<20),
		EventQueue:          cmp.Or(l.EventQueue, 4096),
		PoolWait:            cmp.Or(l.PoolWait, 5*time.Second),
		SocketMessageBytes:  cmp.Or(l.SocketMessageBytes, 64<<10),
		SocketQueue:         cmp.Or(l.SocketQueue, 256),
		SocketSubscriptions: cmp.Or(l.SocketSubscriptions, 100),
		Sockets:             cmp.Or(l.Sockets, 50_000),
	}
}

// Validate names a negative field.
func (l Limits) Validate() error {
	for field, value := range reflect.ValueOf(l).Fields() {
		if value.Int() < 0 {
			return fmt.Errorf("the limit %s is negative", field.Name)
		}
	}
	return nil
}
