package supervisor

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// isolate gives the supervisor mounts of its own, with a /proc for its PID namespace.
func isolate() error {
	if err := Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE); err != nil {
		return err
	}
	return Mount("proc", "/proc", "proc", unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC)
}

// Mount is unix.Mount with an error that names the target.
func Mount(source, target, kind string, flags uintptr) error {
	if err := unix.Mount(source, target, kind, flags, ""); err != nil {
		return fmt.Errorf("mount %s: %w", target, err)
	}
	return nil
}
