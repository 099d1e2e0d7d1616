package hostprobe

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"github.com/vishvananda/netlink"
)

const name = "meshbed-hostprobe"

// A program that imports this package is the probe when it is started under that name.
func init() {
	var err error
	switch os.Args[0] {
	case name:
		err = errors.Join(
			syscall.Mount("", "/", "", syscall.MS_REC|syscall.MS_PRIVATE, ""),
			syscall.Mount("proc", "/proc", "proc", 0, ""),
			netlink.LinkAdd(&netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: "near"}, PeerName: "far"}),
		)
	case name + "-user":
		err = UserNamespaces()
	default:
		return
	}
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
	os.Exit(0)
}

// Labs says why this user cannot make namespaces with a veth pair in them, or returns nil.
func Labs() error {
	if os.Geteuid() == 0 && try(&syscall.SysProcAttr{}) == nil {
		return nil
	}
	return UserNamespaces()
}

// UserNamespaces is Labs for a user who is not root.
func UserNamespaces() error {
	const nobody = 65534
	if os.Geteuid() == 0 {
		// A namespace that root makes is spared the host's rules for other users, so the user changes first.
		command := exec.Command("/proc/self/exe")
		command.Args, command.SysProcAttr = []string{name + "-user"}, &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		return run(command)
	}
	return try(&syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	})
}

func try(attributes *syscall.SysProcAttr) error {
	attributes.Cloneflags |= syscall.CLONE_NEWNET | syscall.CLONE_NEWNS | syscall.CLONE_NEWPID
	return run(&exec.Cmd{Path: "/proc/self/exe", Args: []string{name}, SysProcAttr: attributes})
}

func run(command *exec.Cmd) error {
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%w %s", err, bytes.TrimSpace(output))
	}
	return nil
}
