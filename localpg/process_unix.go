//go:build unix

package localpg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

// command prepares a program to run on the cluster. It returns the cluster's
// path as that program must spell it, and a function to call once it started.
func (c *cluster) command(ctx context.Context, program string) (cmd *exec.Cmd, dir string, done func(), err error) {
	cmd = exec.CommandContext(ctx, program)
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	// Its own group keeps a terminal's Ctrl-C away until requests have drained.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if os.Geteuid() != 0 {
		return cmd, c.dir, func() {}, nil
	}

	account, err := serverAccount()
	if err != nil {
		return nil, "", nil, err
	}
	cmd.SysProcAttr.Credential = account
	for _, path := range []string{c.dir, filepath.Join(c.dir, "password")} {
		if err := os.Lchown(path, int(account.Uid), int(account.Gid)); err != nil {
			return nil, "", nil, err
		}
	}
	if runtime.GOOS != "linux" {
		return cmd, c.dir, func() {}, nil
	}
	// The folders above may be closed to that account, as /root is. An open
	// descriptor reaches the cluster without loosening any of them.
	folder, err := os.Open(c.dir)
	if err != nil {
		return nil, "", nil, err
	}
	cmd.ExtraFiles = []*os.File{folder}
	return cmd, "/proc/self/fd/3", func() { _ = folder.Close() }, nil
}

// serverAccount picks who runs the server, since PostgreSQL refuses root.
func serverAccount() (*syscall.Credential, error) {
	for _, name := range []string{"postgres", "nobody"} {
		account, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
		if uidErr == nil && gidErr == nil {
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, nil
		}
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no account named postgres or nobody")
}

// supervisor runs the server until its standard input closes, which the system
// sees to even if this process is killed. $0 is a folder to remove if nobody
// said "stop", or empty.
const supervisor = `
exec 4<&0
"$@" 4<&- & server=$!
(read -r word <&4; orphaned=$?; trap '' TERM; kill -INT $server; exit $orphaned) & watcher=$!
wait $server
kill $watcher 2>/dev/null
wait $watcher
[ $? != 1 ] || [ -z "$0" ] || rm -rf "$0"
`

func (c *cluster) launch(ctx context.Context, args []string) (exited <-chan struct{}, stop func() error, err error) {
	cmd, dir, done, err := c.command(context.WithoutCancel(ctx), "/bin/sh")
	if err != nil {
		return nil, nil, err
	}
	defer done()
	orphaned := ""
	if c.temporary {
		orphaned = c.dir
	}
	cmd.Args = append(cmd.Args, "-c", supervisor, orphaned, filepath.Join(c.bin, "postgres"), "-D", filepath.Join(dir, "data"))
	cmd.Args = append(cmd.Args, args...)

	log, err := os.OpenFile(c.log(), os.O_CREATE|os.O_WRONLY|os.O_TRUNC|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = log.Close() }() // the server has its own descriptor
	cmd.Stdout, cmd.Stderr = log, log
	lease, err := cmd.StdinPipe()
	if err != nil {
		return nil, nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, nil, fmt.Errorf("run postgres: %w", err)
	}

	ended := make(chan struct{})
	var failure error
	go func() {
		failure = cmd.Wait()
		close(ended)
	}()
	return ended, func() error {
		_, _ = io.WriteString(lease, "stop\n") // fails only if the server is gone
		<-ended
		return failure
	}, nil
}
