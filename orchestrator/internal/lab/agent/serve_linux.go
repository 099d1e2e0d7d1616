package agent

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
)

// Taking over in init lets any program be the agent, a user's test binary too.
func init() {
	if len(os.Args) != 1 || os.Args[0] != Program || os.Getpid() != 1 {
		return
	}
	runtime.GOMAXPROCS(1)
	ended := make(chan error)
	go func() { ended <- awaitOwner() }()
	go func() { ended <- listen() }()
	if err := <-ended; err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// awaitOwner returns when the lab's owner has ended, however that came about.
func awaitOwner() error {
	lock, err := unix.Open(filepath.Join(SharedDir, LockFile), unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return fmt.Errorf("open the lab's lock: %w", err)
	}
	for {
		if err := unix.Flock(lock, unix.LOCK_SH); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}

func listen() error {
	if err := os.Setenv("PATH", BinDir+":"+os.Getenv("PATH")); err != nil {
		return err
	}
	// The socket gets its name once it takes connections.
	unnamed := filepath.Join(SharedDir, "new.sock")
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: unnamed})
	if err != nil {
		return err
	}
	if err := os.Rename(unnamed, filepath.Join(SharedDir, SocketFile)); err != nil {
		return err
	}
	children := process.NewReaper()
	for {
		conn, err := listener.AcceptUnix()
		if err != nil {
			return err
		}
		go serve(conn, children)
	}
}

// serve answers one connection. The supervisor takes its early end for a failure.
func serve(conn *net.UnixConn, children *process.Reaper) {
	defer conn.Close()
	switch kind, fds, _ := receiveFiles(conn); {
	case kind == askNetwork:
		if network, err := os.Open("/proc/self/ns/net"); err == nil {
			defer network.Close()
			_ = sendFiles(conn, askNetwork, network)
		}
	case kind == askStart && len(fds) >= 2:
		attend(jsonconn.New[message, state](conn), children, fds)
	}
}

// attend starts a program, and takes orders for it until it ends.
func attend(conn *jsonconn.Conn[message, state], children *process.Reaper, fds []int) {
	child, err := start(conn, children, fds)
	if err != nil {
		_ = conn.Send(state{Failure: err.Error(), Missing: errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist)})
		return
	}
	_ = conn.Send(state{})
	go func() {
		for next, err := conn.Receive(); err == nil; next, err = conn.Receive() {
			_ = conn.Send(next.carryOut(child))
		}
	}()
	exit := child.Wait()
	_ = conn.Send(state{Exit: &exit, Time: child.Time()})
}

func start(conn *jsonconn.Conn[message, state], children *process.Reaper, fds []int) (process.Process, error) {
	var files [mostFiles]*os.File
	for i, fd := range fds[:min(len(fds), mostFiles)] {
		files[i] = os.NewFile(uintptr(fd), "stream")
		defer files[i].Close()
	}
	first, err := conn.Receive()
	if err != nil {
		return nil, err
	}
	l := first.Launch
	if l == nil || len(l.Args) == 0 {
		return nil, errors.New("no program was named")
	}
	command := process.Command{Args: l.Args, Env: l.Env, Dir: l.Dir, Terminal: l.Terminal, Output: files[0], Errors: files[1], Input: files[2]}
	if _, err := os.Stat(l.Dir); err != nil {
		// It is a folder of the host. The agent's own is the node's.
		home, _ := os.Getwd()
		command.Dir, command.Env = home, append(command.Env, "PWD="+home)
	}
	if program := l.Args[0]; !filepath.IsAbs(program) && filepath.Base(program) != program {
		command.Args[0] = filepath.Join(command.Dir, program)
	}
	if l.User != "" {
		if err := becomeUser(&command, l.User); err != nil {
			return nil, err
		}
	}
	return children.Start(command)
}

func (o order) carryOut(child process.Process) (answer state) {
	switch {
	case o.Signal != 0:
		child.Signal(syscall.Signal(o.Signal))
	case o.Yield != 0:
		child.Yield(o.Yield)
	case o.Time:
		answer.Time = child.Time()
	case o.State:
		answer.State = child.State()
	case o.Memory:
		answer.Memory = child.Memory()
	}
	return answer
}
