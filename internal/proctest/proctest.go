// Package proctest runs a program's test binary as the program itself, so that
// tests drive real processes without building anything.
package proctest

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

const asProgram = "METACORE_TEST_AS_PROGRAM"

// Main is the body of the program's TestMain.
func Main(m *testing.M, main func()) {
	if os.Getenv(asProgram) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// Environment returns what makes the test binary run as the program, on a free
// port, with none of the developer's own settings, and then the given variables.
func Environment(variables ...string) []string {
	var env []string
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "METACORE_") && !strings.HasPrefix(variable, "DATABASE_URL=") && !strings.HasPrefix(variable, "REDIS_URL=") {
			env = append(env, variable)
		}
	}
	// The race detector would otherwise sleep for a second at every exit.
	return append(append(env, asProgram+"=1", "METACORE_ADDR=127.0.0.1:0", "GORACE=atexit_sleep_ms=0"), variables...)
}

// Command prepares the program. It is killed if it outlives the test.
func Command(t *testing.T, variables []string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = Environment(variables...)
	return cmd
}

// Process is a running program.
type Process struct {
	t      *testing.T
	cmd    *exec.Cmd
	output io.Reader
	lines  *bufio.Scanner
}

// Start runs a Command, whose standard error goes to the test's log.
func Start(t *testing.T, cmd *exec.Cmd) *Process {
	t.Helper()
	cmd.Stderr = t.Output()
	output, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // it has been killed, unless Stop came first
	return &Process{t: t, cmd: cmd, output: output, lines: bufio.NewScanner(output)}
}

// Await returns the next text that the program prints which matches the pattern.
func (p *Process) Await(pattern string) string {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	for p.lines.Scan() {
		if match := wanted.FindString(p.lines.Text()); match != "" {
			return match
		}
	}
	p.t.Fatalf("the program ended without printing %s", pattern)
	return ""
}

// Kill ends the program with no warning.
func (p *Process) Kill() {
	p.t.Helper()
	if err := p.cmd.Process.Kill(); err != nil {
		p.t.Fatal(err)
	}
	_ = p.cmd.Wait() // it was killed
}

// Stop interrupts the program, and fails the test unless it exits cleanly.
func (p *Process) Stop() {
	p.t.Helper()
	err := p.cmd.Process.Signal(os.Interrupt)
	if err == nil {
		_, _ = io.Copy(io.Discard, p.output) // until it closes
		err = p.cmd.Wait()
	}
	if err != nil {
		p.t.Fatal(err)
	}
}
