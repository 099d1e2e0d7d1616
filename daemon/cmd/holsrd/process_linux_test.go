package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/internal/host/hosttest"
)

// Under this name the test binary is holsrd.
const program = "holsrd"

func TestMain(m *testing.M) {
	if os.Args[0] == program {
		main()
	}
	os.Exit(hosttest.Main(m))
}

const (
	ours  = 98
	quick = "hello_interval: 200ms\ntc_interval: 300ms\n"
)

// A router is a network namespace in which holsrd may run.
type router struct {
	*hosttest.Node
	dir     string
	process *exec.Cmd
}

func newRouter(t *testing.T) *router { return &router{Node: hosttest.New(t), dir: t.TempDir()} }

// line joins three routers: a and b by the interfaces ab, b and c by bc. Their
// addresses are the network followed by 1, by 2 and 22, and by 3.
func line(t *testing.T, network string) (a, b, c *router) {
	t.Parallel()
	a, b, c = newRouter(t), newRouter(t), newRouter(t)
	a.Join(b.Node, "ab", network+"1", network+"2")
	b.Join(c.Node, "bc", network+"22", network+"3")
	return a, b, c
}

func pair(t *testing.T) (a, b *router) {
	t.Parallel()
	a, b = newRouter(t), newRouter(t)
	a.Join(b.Node, "ab", "10.0.0.1", "10.0.0.2")
	return a, b
}

func (r *router) command(args ...string) *exec.Cmd {
	return &exec.Cmd{Path: "/proc/self/exe", Args: append([]string{program}, args...), Dir: r.dir}
}

// run runs holsrd to its end.
func (r *router) run(args ...string) (output string, code int) {
	cmd := r.command(args...)
	r.Do(func() error {
		data, _ := cmd.CombinedOutput()
		output = string(data)
		return nil
	})
	return output, cmd.ProcessState.ExitCode()
}

func (r *router) configure(config string) {
	r.Must(os.WriteFile(filepath.Join(r.dir, "holsrd.yaml"), []byte(config), 0o600))
}

func (r *router) start(config string) {
	r.configure(config)
	r.startWith("--config", "holsrd.yaml")
}

func (r *router) startWith(args ...string) { r.launch(r.command(args...)) }

func (r *router) launch(cmd *exec.Cmd) {
	log, err := os.Create(filepath.Join(r.dir, "log"))
	r.Must(err)
	defer log.Close()
	cmd.Dir, cmd.Stderr = r.dir, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	r.Do(cmd.Start)
	r.process = cmd
	r.T.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if r.T.Failed() {
			r.T.Logf("log of %s:\n%s", r.dir, r.log())
		}
	})
}

func (r *router) signal(s syscall.Signal) { r.Must(r.process.Process.Signal(s)) }

func (r *router) stop() {
	r.T.Helper()
	r.signal(syscall.SIGTERM)
	r.Must(r.process.Wait())
}

func (r *router) kill() {
	r.signal(syscall.SIGKILL)
	_ = r.process.Wait()
}

func (r *router) log() string {
	data, _ := os.ReadFile(filepath.Join(r.dir, "log"))
	return string(data)
}

func (r *router) awaitLog(text string) {
	r.T.Helper()
	r.Eventually(func() error { return contains(r.log(), text) })
}

func (r *router) awaitRoutes(want ...string) {
	r.T.Helper()
	r.Eventually(func() error { return r.HasRoutes(ours, want...) })
}

func (r *router) status() (state daemon.Status) {
	r.Do(func() (err error) {
		state, err = daemon.QueryStatus(context.Background(), "")
		return err
	})
	return state
}

func contains(text, part string) error {
	if !strings.Contains(text, part) {
		return fmt.Errorf("no %q in:\n%s", part, text)
	}
	return nil
}
