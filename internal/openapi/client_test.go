package openapi_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
)

func TestAGeneratedTypeScriptClientCompiles(t *testing.T) {
	modules, err := filepath.Abs("testdata/client/node_modules")
	require.NoError(t, err)
	_, nodeErr := exec.LookPath("node")
	if _, err := os.Stat(modules); err != nil || nodeErr != nil {
		pgtest.Unavailable(t, fmt.Errorf("this needs Node.js, and `npm ci --prefix internal/openapi/testdata/client`: %w", errors.Join(err, nodeErr)))
	}
	document, dir := textOf(newShop(t).Owner), t.TempDir()
	usage, err := os.ReadFile("testdata/client/usage.ts")
	require.NoError(t, err)
	require.NoError(t, errors.Join(
		os.WriteFile(filepath.Join(dir, "openapi.json"), []byte(document), 0o600),
		os.WriteFile(filepath.Join(dir, "usage.ts"), usage, 0o600),
		os.Symlink(modules, filepath.Join(dir, "node_modules")),
	))
	for _, args := range [][]string{
		{"node_modules/openapi-typescript/bin/cli.js", "openapi.json", "--output", "api.ts"},
		{"node_modules/typescript/bin/tsc", "--noEmit", "--strict", "--target", "es2022", "--module", "preserve", "usage.ts"},
	} {
		command := exec.CommandContext(t.Context(), "node", args...)
		command.Dir = dir
		output, err := command.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
}
