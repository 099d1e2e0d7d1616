package daemon

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"strings"
)

// WriteTo writes c as a file that ReadConfig reads back, leaving out defaults.
// It leaves out Seed too: a daemon must draw a new one each time it starts.
func (c Config) WriteTo(w io.Writer) (int64, error) {
	var b bytes.Buffer
	b.WriteString("interfaces:\n")
	for _, in := range c.Interfaces {
		fmt.Fprintf(&b, "  - name: %q\n", in.Name)
		writeSet(&b, "    address: %q\n", in.Address)
		writeSet(&b, "    level: %d\n", in.Level)
		writeSet(&b, "    rate: %dbit\n", in.Rate)
		writeSet(&b, "    mtu: %d\n", in.MTU)
		writeSet(&b, "    subnet: %q\n", in.Subnet)
	}
	if c.Host.IPv6 {
		b.WriteString("ip: 6\n")
	}
	writePrefixes(&b, "announce", c.Announce)
	writePrefixes(&b, "mesh_prefixes", c.MeshPrefixes)
	writePrefixes(&b, "accept", c.Accept)
	writePrefixes(&b, "reject", c.Reject)
	writeOptions(&b, c.Options)
	writeSet(&b, "status_socket: %q\n", c.Host.StatusSocket)
	writeSet(&b, "http: %q\n", c.Host.HTTP)
	writeSet(&b, "route_protocol: %d\n", c.Host.RouteProtocol)
	writeSet(&b, "route_table: %d\n", c.Host.RouteTable)
	writeSet(&b, "route_metric: %d\n", c.Host.RouteMetric)
	if c.Host.LeaveSysctls {
		b.WriteString("sysctls: false\n")
	}
	if c.Host.NoMonitor {
		b.WriteString("monitor: false\n")
	}
	return b.WriteTo(w)
}

func writeSet[T comparable](b *bytes.Buffer, format string, value T) {
	if value != *new(T) {
		fmt.Fprintf(b, format, value)
	}
}

func writePrefixes(b *bytes.Buffer, key string, prefixes []netip.Prefix) {
	if len(prefixes) > 0 {
		fmt.Fprintf(b, "%s:\n", key)
	}
	for _, prefix := range prefixes {
		fmt.Fprintf(b, "  - %q\n", prefix.Masked())
	}
}

func writeOptions(b *bytes.Buffer, o Options) {
	defaults := DefaultOptions()
	usual, open := defaults.fields(), ""
	for i, f := range o.fields() {
		if f.get() == usual[i].get() {
			continue
		}
		key := f.Key
		if extension, inner, dotted := strings.Cut(key, "."); dotted {
			if extension != open {
				fmt.Fprintf(b, "%s:\n", extension)
			}
			open, key = extension, "  "+inner
		}
		fmt.Fprintf(b, "%s: %s\n", key, f.get())
	}
}
