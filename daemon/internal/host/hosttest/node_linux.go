package hosttest

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Main runs the tests, without root as the root of a new user namespace.
func Main(m *testing.M) int {
	flag.Parse()
	// The fuzzer talks to its workers over descriptors that a child would lack.
	if os.Geteuid() == 0 || flag.Lookup("test.fuzz").Value.String() != "" {
		return m.Run()
	}
	cmd := exec.Command("/proc/self/exe", os.Args[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	}
	if cmd.Start() != nil {
		return m.Run() // New will skip
	}
	_ = cmd.Wait()
	return cmd.ProcessState.ExitCode()
}

// A Node is a network namespace that lasts as long as its test.
type Node struct {
	*netlink.Handle
	T         testing.TB
	namespace netns.NsHandle
	calls     chan func() // run on a thread that is in the namespace
}

// New makes a Node with loopback up, or skips the test.
func New(t testing.TB) *Node {
	t.Helper()
	n := &Node{T: t, calls: make(chan func())}
	go func() {
		runtime.LockOSThread() // never unlocked, so the thread ends with the test
		for call := range n.calls {
			call()
		}
	}()
	t.Cleanup(func() { close(n.calls) })
	err := n.call(func() (err error) {
		if n.namespace, err = netns.New(); err == nil {
			n.Handle, err = netlink.NewHandle(unix.NETLINK_ROUTE)
		}
		return err
	})
	if err != nil {
		t.Skipf("missing tool: network namespaces (run as root, or allow user namespaces): %v", err)
	}
	t.Cleanup(func() {
		_ = n.namespace.Close()
		n.Close()
	})
	n.Must(n.LinkSetUp(n.Link("lo")))
	return n
}

func (n *Node) call(f func() error) error {
	result := make(chan error)
	n.calls <- func() { result <- f() }
	return <-result
}

// Must ends the test on an error.
func (n *Node) Must(err error) {
	n.T.Helper()
	if err != nil {
		n.T.Fatal(err)
	}
}

// Do runs f inside the Node. The sockets and processes it makes stay there.
func (n *Node) Do(f func() error) {
	n.T.Helper()
	n.Must(n.call(f))
}

// Link finds an interface.
func (n *Node) Link(name string) netlink.Link {
	n.T.Helper()
	link, err := n.LinkByName(name)
	n.Must(err)
	return link
}

// Join connects two Nodes by a veth pair with the same name at both ends.
func (n *Node) Join(peer *Node, name, address, peerAddress string) {
	n.T.Helper()
	veth := netlink.NewVeth(netlink.NewLinkAttrs())
	veth.Name, veth.PeerName, veth.PeerNamespace = name, name, netlink.NsFd(peer.namespace)
	n.Must(n.LinkAdd(veth))
	for end, address := range map[*Node]string{n: address, peer: peerAddress} {
		end.Must(end.AddrAdd(end.Link(name), Address(address)))
		end.Must(end.LinkSetUp(end.Link(name)))
	}
}

// Address is a /32 or /128 that can be used at once.
func Address(text string) *netlink.Addr {
	return &netlink.Addr{IPNet: netlink.NewIPNet(net.ParseIP(text)), Flags: unix.IFA_F_NODAD}
}

// Network reads a prefix.
func Network(text string) *net.IPNet {
	_, network, err := net.ParseCIDR(text)
	if err != nil {
		panic(err)
	}
	return network
}

// Routes lists one protocol's routes in all tables, sorted, each as "PREFIX",
// "PREFIX via GATEWAY" or "PREFIX unreachable".
func (n *Node) Routes(protocol int) (lines []string) {
	filter := &netlink.Route{Protocol: netlink.RouteProtocol(protocol)}
	for _, family := range []int{unix.AF_INET, unix.AF_INET6} {
		routes, err := n.RouteListFiltered(family, filter, netlink.RT_FILTER_PROTOCOL|netlink.RT_FILTER_TABLE)
		if err != nil {
			return []string{err.Error()}
		}
		for _, route := range routes {
			line := route.Dst.String()
			if route.Type == unix.RTN_UNREACHABLE {
				line += " unreachable"
			} else if route.Gw != nil {
				line += fmt.Sprint(" via ", route.Gw)
			}
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	return lines
}

// Eventually waits for check to return nil, long enough for a very busy host.
func (n *Node) Eventually(check func() error) {
	n.T.Helper()
	err := check()
	for start := time.Now(); err != nil && time.Since(start) < 20*time.Second; err = check() {
		time.Sleep(20 * time.Millisecond)
	}
	n.Must(err)
}

// HasRoutes compares one protocol's routes with want.
func (n *Node) HasRoutes(protocol int, want ...string) error {
	if got := n.Routes(protocol); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		return fmt.Errorf("the routes are %q, want %q", got, want)
	}
	return nil
}
