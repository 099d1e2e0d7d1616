package netem

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/channel"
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
	defer unix.Close(c.fd)
	// The far ends of two queues stand in for ports.
	c.addQueue(100, shaperRoot, impairment{limit: 1})
	c.addQueue(102, shaperRoot, impairment{limit: 1})
	w, err := newWiring(c, &hub.Config{
		Config:  channel.Config{Radios: make([]channel.Radio, 1), Ports: []int{0, 0}},
		Ifindex: []int{101, 103},
	})
	if err == nil {
		err = errors.Join(w.set(channel.Link{From: 0, To: 1, Up: true}), w.flush())
	}
	return explain(err)
}

// explain turns the kernel's "no such kind" into advice.
func explain(err error) error {
	var refusal *moduleError
	if !errors.As(err, &refusal) || refusal.errno != unix.ENOENT && refusal.errno != unix.EOPNOTSUPP {
		return err
	}
	return fmt.Errorf("the kernel has no %s module (try modprobe %[1]s; it comes in linux-modules-extra-$(uname -r) on Ubuntu, "+
		"kernel-modules-extra on Fedora and RHEL, and linux-image on Debian)", refusal.module)
}
