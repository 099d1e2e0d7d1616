package supervisor

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/result"
)

const (
	// supervisorName is the name under which this program is a lab's supervisor.
	supervisorName = "meshbed-lab"
	// controlFD is the supervisor's end of its socket.
	controlFD = 3
	// liveFD is the Live socket of its job, if that has one.
	liveFD = 4
)

// child is a lab's supervisor, as its parent sees it.
type child struct {
	conn    *jsonconn.Conn[reply, request]
	command *exec.Cmd
	// stderr is complete, and the process gone, when ended is closed.
	stderr bytes.Buffer
	ended  chan struct{}
}

// Privileged reports whether labs run without a user namespace: as root, unless
// a container has taken away the capabilities that a lab needs.
func Privileged() bool {
	var held [2]unix.CapUserData
	if os.Geteuid() != 0 || unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &held[0]) != nil {
		return false
	}
	const needed = 1<<unix.CAP_SYS_ADMIN | 1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_NET_RAW | 1<<unix.CAP_NET_BROADCAST
	return held[0].Effective&needed == needed
}

func supervisorAttributes() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{
		Cloneflags: unix.CLONE_NEWPID | unix.CLONE_NEWNS | unix.CLONE_NEWNET | unix.CLONE_NEWIPC,
		Pdeathsig:  syscall.SIGKILL,
		// Ctrl-C is for the parent, which asks for the result.
		Setpgid: true,
	}
	if !Privileged() {
		attributes.Cloneflags |= unix.CLONE_NEWUSER
		attributes.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		attributes.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	return attributes
}

// startSupervisor starts a supervisor and sends it its first request. live may be nil.
func startSupervisor(backendName string, first request, live *os.File) (*child, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("make the supervisor's socket: %w", err)
	}
	theirs := os.NewFile(uintptr(pair[1]), "control")
	defer theirs.Close()
	ours, err := adopt(pair[0])
	if err != nil {
		return nil, err
	}
	s := &child{conn: jsonconn.New[reply, request](ours), ended: make(chan struct{})}
	s.command = &exec.Cmd{
		Path: "/proc/self/exe", Args: []string{supervisorName, backendName},
		ExtraFiles: []*os.File{theirs, live}, Stderr: &s.stderr, SysProcAttr: supervisorAttributes(),
	}
	started := make(chan error)
	go func() {
		// The signal for the parent's death comes when the thread that started the child ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(s.ended)
		err := s.command.Start()
		if started <- err; err == nil {
			_ = s.command.Wait() // receive tells of a bad end
		}
	}()
	if err := <-started; err != nil {
		_ = ours.Close()
		return nil, refusal(fmt.Errorf("make a lab's namespaces: %w", errors.Unwrap(err)), Privileged())
	}
	_ = s.conn.Send(first) // likewise
	return s, nil
}

// adopt makes a connection of a socket's descriptor.
func adopt(fd int) (net.Conn, error) {
	file := os.NewFile(uintptr(fd), "control")
	defer file.Close()
	return net.FileConn(file)
}

// receive returns the next reply. An error in it, or the supervisor's death, is an error.
func (s *child) receive() (reply, error) {
	next, err := s.conn.Receive()
	if err != nil {
		s.end()
		return reply{}, s.death(err)
	}
	return next, next.err()
}

func (s *child) death(silence error) error {
	said := strings.TrimSpace(s.stderr.String())
	if strings.Contains(said, "runtime: out of memory") || strings.Contains(said, "fatal error: out of memory") {
		return &result.HostError{Cause: "the lab's supervisor ran out of memory", Fix: "run fewer nodes or links, or raise the limit (ulimit -v)"}
	}
	if said != "" {
		return fmt.Errorf("the lab's supervisor ended (%v):\n%s", s.command.ProcessState, said)
	}
	if !errors.Is(silence, io.EOF) && !errors.Is(silence, unix.ECONNRESET) {
		return fmt.Errorf("read from the lab's supervisor: %w", silence)
	}
	return &result.HostError{
		Cause: fmt.Sprintf("the lab's supervisor ended (%v)", s.command.ProcessState),
		Fix:   "if nobody killed it, the host may have run out of memory; run fewer nodes",
	}
}

// end ends the lab, and returns when its last process has gone.
func (s *child) end() {
	_ = s.conn.Close()
	<-s.ended
}
