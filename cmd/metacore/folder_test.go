//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/proctest"
)

func TestANewDataFolderIsAnnouncedOnceAndKeptOutOfGit(t *testing.T) {
	dir := t.TempDir()
	for _, announced := range []bool{true, false} {
		var complaints strings.Builder
		cmd := proctest.Command(t, nil, "token", "--org", uuid.NewString())
		cmd.Dir, cmd.Stderr = dir, &complaints
		require.NoError(t, cmd.Run())
		require.Equal(t, announced, strings.Contains(complaints.String(), "new data folder"))
	}
	ignored, err := os.ReadFile(filepath.Join(dir, ".metacore", ".gitignore"))
	require.NoError(t, err)
	require.Equal(t, "*\n", string(ignored))
}
