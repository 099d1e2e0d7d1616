package rig

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"runtime"
	"unsafe"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
)

const device = "radio"

// network is a hub with a veth pair to each node.
type network struct {
	hub     netns.NsHandle
	nodes   []netns.NsHandle
	ifindex []int
}

func address(p impairments.Port) [4]byte {
	switch p {
	case impairments.Broadcast:
		return [4]byte{255, 255, 255, 255}
	case Multicast:
		return [4]byte{224, 0, 0, 1}
	}
	return [4]byte{10, 0, byte((p + 1) >> 8), byte(p + 1)}
}

// inside runs work in a namespace.
func inside(namespace netns.NsHandle, work func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home, err := netns.Get()
	if err != nil {
		return err
	}
	defer home.Close()
	if namespace.IsOpen() {
		err = netns.Set(namespace)
	} else {
		err = unix.Unshare(unix.CLONE_NEWNET)
	}
	if err != nil {
		return err
	}
	return errors.Join(work(), netns.Set(home))
}

// newNamespace makes a namespace whose interfaces send nothing of their own.
func newNamespace() (namespace netns.NsHandle, err error) {
	err = inside(netns.None(), func() error {
		err := os.WriteFile("/proc/sys/net/ipv6/conf/default/disable_ipv6", []byte("1"), 0)
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			namespace, err = netns.Get()
		}
		return err
	})
	return namespace, err
}

func newNetwork(nodes int) (n *network, err error) {
	n = new(network)
	if n.hub, err = newNamespace(); err != nil {
		return nil, err
	}
	for p := range impairments.Port(nodes) {
		if err := n.addNode(p); err != nil {
			n.close()
			return nil, fmt.Errorf("node %d: %w", p, err)
		}
	}
	return n, nil
}

func (n *network) addNode(p impairments.Port) error {
	node, err := newNamespace()
	if err != nil {
		return err
	}
	n.nodes = append(n.nodes, node)
	mac := impairments.MAC(p)
	veth := netlink.NewVeth(netlink.NewLinkAttrs())
	veth.Name, veth.Flags = fmt.Sprint("port", p), net.FlagUp
	veth.PeerName, veth.PeerHardwareAddr, veth.PeerNamespace = device, mac[:], netlink.NsFd(node)
	if err := inside(n.hub, func() error { return netlink.LinkAdd(veth) }); err != nil {
		return err
	}
	n.ifindex = append(n.ifindex, veth.Index)
	return inside(node, func() error { return configure(p) })
}

func configure(p impairments.Port) error {
	link, err := netlink.LinkByName(device)
	if err != nil {
		return err
	}
	ip := address(p)
	return errors.Join(
		checksumInSoftware(),
		netlink.AddrAdd(link, &netlink.Addr{IPNet: &net.IPNet{IP: ip[:], Mask: net.CIDRMask(32, 32)}}),
		netlink.LinkSetUp(link),
		netlink.RouteAdd(&netlink.Route{
			LinkIndex: link.Attrs().Index, Scope: netlink.SCOPE_LINK,
			Dst: &net.IPNet{IP: net.IPv4zero, Mask: net.CIDRMask(0, 32)},
		}),
	)
}

// checksumInSoftware turns off checksum offload, and with it segmentation offload.
func checksumInSoftware() error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	request := struct {
		name    [unix.IFNAMSIZ]byte
		command *[2]uint32
		_       [16]byte
	}{command: &[2]uint32{unix.ETHTOOL_STXCSUM, 0}}
	copy(request.name[:], device)
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request))); errno != 0 {
		return errno
	}
	return nil
}

// introduce tells one node the Ethernet address of another, so that no ARP is needed.
func (n *network) introduce(at, other impairments.Port) error {
	return inside(n.nodes[at], func() error {
		link, err := netlink.LinkByName(device)
		if err != nil {
			return err
		}
		ip, mac := address(other), impairments.MAC(other)
		return netlink.NeighSet(&netlink.Neigh{LinkIndex: link.Attrs().Index, State: netlink.NUD_PERMANENT, IP: ip[:], HardwareAddr: mac[:]})
	})
}

func (n *network) open(kind impairments.Kind, trial Trial, tap impairments.Tap) (impairments.Medium, error) {
	return impairments.Open(kind, impairments.MediumConfig{
		Config: impairments.ChannelConfig{
			Radios: []impairments.Radio{trial.Radio}, Ports: make([]int, len(n.nodes)), Seed: 1, Overhear: trial.Overhear,
		},
		Hub: int(n.hub), Ifindex: n.ifindex, ControlPorts: []uint16{ControlPort}, Tap: tap,
	})
}

func (n *network) close() {
	for _, namespace := range append(n.nodes, n.hub) {
		_ = namespace.Close()
	}
}
