package localpg

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// command prepares a program to run on the cluster. It returns the cluster's
// path as that program must spell it, and a function to call once it started.
func (c *cluster) command(ctx context.Context, program string) (cmd *exec.Cmd, dir string, done func(), err error) {
	cmd = exec.CommandContext(ctx, program)
	// Its own group keeps a console's Ctrl-C away until requests have drained.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	return cmd, c.dir, func() {}, nil
}

// launch goes through pg_ctl, which drops an administrator's rights. Nothing
// stops the server if this process is killed, so the next start does.
func (c *cluster) launch(ctx context.Context, args []string) (exited <-chan struct{}, stop func() error, err error) {
	control := func(ctx context.Context, words ...string) error {
		cmd, _, _, err := c.command(ctx, filepath.Join(c.bin, "pg_ctl"))
		if err != nil {
			return err
		}
		cmd.Args = append(append(cmd.Args, "--pgdata", c.data(), "--wait"), words...)
		if err := cmd.Run(); err != nil {
			return fmt.Errorf("pg_ctl %s: %w; see %s", words[len(words)-1], err, c.log())
		}
		return nil
	}
	stop = func() error { return control(context.WithoutCancel(ctx), "--mode=fast", "stop") }
	_ = stop() // fails when no server was left over

	options := make([]string, len(args))
	for i, arg := range args {
		options[i] = syscall.EscapeArg(arg)
	}
	return nil, stop, control(ctx, "--log", c.log(), "--options", strings.Join(options, " "), "start")
}
