package registry

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// detachedVariable marks the process that Detach starts.
	detachedVariable = "MESHBED_DETACHED"
	// readyFD is that process's end of a pipe, on which it says that its lab is up.
	readyFD = 3
)

// Detach runs this command again in a session of its own, with the same standard
// files. It returns 0 when that process leaves them, or its exit code if it ends first.
func Detach(ctx context.Context) (int, error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	ready, theirs, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	defer ready.Close()
	child := &exec.Cmd{
		Path: self, Args: os.Args, Env: append(os.Environ(), detachedVariable+"=1"),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, ExtraFiles: []*os.File{theirs},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	if err := errors.Join(child.Start(), theirs.Close()); err != nil {
		return 0, fmt.Errorf("start the lab in the background: %w", err)
	}
	defer context.AfterFunc(ctx, func() { _ = child.Process.Signal(syscall.SIGTERM) })()
	if _, err := ready.Read(make([]byte, 1)); err == nil {
		return 0, nil
	}
	if err := child.Wait(); child.ProcessState.ExitCode() < 0 {
		return 0, fmt.Errorf("the lab ended as it started: %w", err)
	}
	return child.ProcessState.ExitCode(), nil
}

// Detached returns nil unless Detach started this process. Then it returns a
// function that sends all further output to a log, and lets Detach return.
func Detached() (leave func(log string) error) {
	if os.Getenv(detachedVariable) == "" {
		return nil
	}
	_ = os.Unsetenv(detachedVariable)
	inherited := keepToSelf()
	return func(log string) error {
		err := errors.Join(redirect(os.DevNull, os.O_RDONLY, 0), redirect(log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 1, 2))
		if err != nil {
			return err
		}
		// Nobody may be waiting any more.
		_, _ = unix.Write(readyFD, []byte{1})
		for _, fd := range inherited {
			_ = unix.Close(fd)
		}
		return nil
	}
}

// keepToSelf keeps the inherited descriptors beyond the standard ones from
// children, and lists them. A caller may wait for one to close, or hold a lock by it.
func keepToSelf() (inherited []int) {
	entries, _ := os.ReadDir("/proc/self/fd")
	for _, entry := range entries {
		fd, _ := strconv.Atoi(entry.Name())
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); fd >= readyFD && err == nil && flags&unix.FD_CLOEXEC == 0 {
			syscall.CloseOnExec(fd)
			inherited = append(inherited, fd)
		}
	}
	return inherited
}

func redirect(path string, flags int, fds ...int) error {
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return err
	}
	defer file.Close()
	for _, fd := range fds {
		if err := unix.Dup3(int(file.Fd()), fd, 0); err != nil {
			return err
		}
	}
	return nil
}
