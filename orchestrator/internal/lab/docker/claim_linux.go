package docker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
)

// stateDir has a folder for each lab, which only root can enter.
const stateDir = "/run/meshbed-docker"

// A claim is a lab's identity and folder. Its lock says that the lab's owner
// lives: the kernel releases it on any death, and no reused PID can be mistaken for it.
type claim struct {
	id, dir string
	lock    *os.File
}

// lockFile opens a file or folder and locks it until it is closed.
func lockFile(path string, flags, how int) (*os.File, error) {
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	for err = unix.EINTR; errors.Is(err, unix.EINTR); {
		err = unix.Flock(int(file.Fd()), how)
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
	return file, nil
}

// exclusively runs fn while no other meshbed makes a claim, judges one or builds the node image.
func exclusively(fn func() error) error {
	if err := os.MkdirAll(stateDir, 0o700); err != nil {
		return err
	}
	lock, err := lockFile(stateDir, os.O_RDONLY, unix.LOCK_EX)
	if err != nil {
		return err
	}
	defer lock.Close()
	return fn()
}

func newClaim() (*claim, error) {
	c := &claim{id: strings.ToLower(rand.Text()[:8])}
	c.dir = filepath.Join(stateDir, c.id)
	return c, exclusively(func() (err error) {
		if err := os.Mkdir(c.dir, 0o700); err != nil {
			return err
		}
		c.lock, err = lockFile(filepath.Join(c.dir, agent.LockFile), os.O_RDONLY|os.O_CREATE, unix.LOCK_EX)
		return err
	})
}

// isClaimed reports whether a lab's owner lives.
func isClaimed(id string) (claimed bool, err error) {
	err = exclusively(func() error {
		lock, err := lockFile(filepath.Join(stateDir, id, agent.LockFile), os.O_RDONLY, unix.LOCK_SH|unix.LOCK_NB)
		if err == nil {
			return lock.Close()
		}
		if claimed = errors.Is(err, unix.EWOULDBLOCK); claimed || errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	})
	return claimed, err
}
