package netem

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// Probe builds a hub of two ports in a namespace of its own, to see whether the
// kernel has every part that the medium uses.
func Probe() error {
	namespace, err := hub.NewNamespace()
	if err != nil {
		return err
	}
	defer namespace.Close()
	c, err := dial(int(namespace))
	if err != nil {
		return err
	}
	defer c.Close()
	// The far ends of two queues stand in for ports.
	c.addQueue(100, shaperRoot, impairment{limit: 1})
	c.addQueue(102, shaperRoot, impairment{limit: 1})
	s := newSwitch(c, []Port{{Ifindex: 101}, {Ifindex: 103}}, false)
	return explain(s.Set(Link{From: 0, To: 1, Up: true}))
}

// explain turns the kernel's "no such kind" into advice.
func explain(err error) error {
	var refusal *moduleError
	if !errors.As(err, &refusal) || !errors.Is(err, unix.ENOENT) && !errors.Is(err, unix.EOPNOTSUPP) {
		return err
	}
	return fmt.Errorf("the kernel has no %s module (try modprobe %[1]s; it comes in linux-modules-extra-$(uname -r) on Ubuntu, "+
		"kernel-modules-extra on Fedora and RHEL, and linux-image on Debian)", refusal.module)
}
