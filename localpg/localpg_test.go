//go:build unix

package localpg

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

var offline = embedded.ProviderFunc(func(context.Context, embedded.BinaryRequest) (*embedded.Installation, error) {
	return nil, errors.New("offline")
})

func installedBinaries(t *testing.T) string {
	t.Helper()
	bin, err := chooseBinaries(t.Context(), 0, installedFolders(t.Context()), offline)
	if err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	require.NoError(t, err)
	return bin
}

func queryText(ctx context.Context, address, sql string) (text string, err error) {
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return "", err
	}
	err = conn.QueryRow(ctx, sql).Scan(&text)
	return text, errors.Join(err, conn.Close(ctx))
}

func TestDataIsKeptBetweenRunsInAPrivateFolder(t *testing.T) {
	installedBinaries(t)
	dir := filepath.Join(t.TempDir(), "with space")
	require.NoError(t, os.Mkdir(dir, 0o700))

	first, err := Start(t.Context(), Config{Dir: dir})
	require.NoError(t, err)
	made, err := queryText(t.Context(), first.URL, `SELECT lo_from_bytea(4242, 'kept')::text || lower('É')`)
	require.NoError(t, err)
	require.Equal(t, "4242é", made)

	_, err = Start(t.Context(), Config{Dir: dir})
	require.ErrorContains(t, err, "another process is using")

	require.NoError(t, first.Stop())
	require.NoFileExists(t, filepath.Join(dir, "postgres", "data", "postmaster.pid"))
	info, err := os.Stat(dir)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o700), info.Mode().Perm())

	second, err := Start(t.Context(), Config{Dir: dir})
	require.NoError(t, err)
	kept, err := queryText(t.Context(), second.URL, `SELECT encode(lo_get(4242), 'escape')`)
	require.NoError(t, errors.Join(err, second.Stop()))
	require.Equal(t, "kept", kept)
}

func TestAKilledOwnerLeavesNothingBehind(t *testing.T) {
	if os.Getenv("LOCALPG_OWNER") != "" {
		server, err := Start(t.Context(), Config{})
		require.NoError(t, err)
		fmt.Println(server.URL)
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	installedBinaries(t)
	owner := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	temporary := t.TempDir() // open to the server's account, as /tmp is
	require.NoError(t, errors.Join(os.Chmod(filepath.Dir(temporary), 0o755), os.Chmod(temporary, 0o777|os.ModeSticky)))
	owner.Env = append(os.Environ(), "LOCALPG_OWNER=1", "TMPDIR="+temporary)
	_, err := owner.StdinPipe()
	require.NoError(t, err)
	output, err := owner.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, owner.Start())
	lines := bufio.NewScanner(output)
	require.True(t, lines.Scan())
	_, err = queryText(t.Context(), lines.Text(), "SELECT 'alive'")
	require.NoError(t, err)
	left := func() int {
		entries, _ := os.ReadDir(temporary)
		return len(entries)
	}
	require.Equal(t, 1, left())

	require.NoError(t, owner.Process.Kill())
	require.Error(t, owner.Wait())
	require.Eventually(t, func() bool { return left() == 0 }, 30*time.Second, 20*time.Millisecond)
	_, err = queryText(t.Context(), lines.Text(), "SELECT 'alive'")
	require.Error(t, err)
}

func TestAServerThatCannotStartSaysWhy(t *testing.T) {
	installedBinaries(t)
	_, err := Start(t.Context(), Config{Settings: map[string]string{"max_connections": "many"}})
	require.ErrorContains(t, err, `invalid value for parameter "max_connections"`)
}

func TestBinariesAreDownloadedOnlyWhenNoneFit(t *testing.T) {
	bin := installedBinaries(t)
	var asked []embedded.PostgresVersion
	provider := embedded.ProviderFunc(func(_ context.Context, request embedded.BinaryRequest) (*embedded.Installation, error) {
		asked = append(asked, request.Version)
		return &embedded.Installation{Dir: "downloaded"}, nil
	})

	chosen, err := chooseBinaries(t.Context(), 0, []string{t.TempDir(), bin}, provider)
	require.NoError(t, err)
	require.Equal(t, bin, chosen)
	require.Empty(t, asked)

	chosen, err = chooseBinaries(t.Context(), 16, nil, provider)
	require.NoError(t, err)
	require.Equal(t, filepath.Join("downloaded", "bin"), chosen)
	require.Equal(t, []embedded.PostgresVersion{embedded.V16}, asked)

	_, err = chooseBinaries(t.Context(), 0, nil, offline)
	require.ErrorContains(t, err, "apt-get install postgresql")
	_, err = chooseBinaries(t.Context(), 99, []string{bin}, offline)
	require.ErrorContains(t, err, "PostgreSQL 99, which made the existing data")
}

func TestJoinSharesARunningServerWhichWaitsForIt(t *testing.T) {
	installedBinaries(t)
	dir := t.TempDir()
	owner, err := Join(t.Context(), "", dir)
	require.NoError(t, err)
	guest, err := Join(t.Context(), "", dir)
	require.NoError(t, err)
	require.Equal(t, owner.URL, guest.URL)

	stopped := make(chan error)
	go func() { stopped <- owner.Stop() }()
	conn, err := pgx.Connect(t.Context(), guest.URL)
	require.NoError(t, err)
	_, err = conn.Exec(t.Context(), "SELECT pg_sleep(0.2)")
	require.NoError(t, errors.Join(err, conn.Close(t.Context())))
	require.NoError(t, guest.Stop())
	require.NoError(t, <-stopped)
}
