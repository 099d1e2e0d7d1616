package trees

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"github.com/meshbed/meshbed/daemon/wire"
)

func TestBranchIsThePapersFigureWithMaxDepthAndDegree(t *testing.T) {
	a := netip.MustParseAddr
	b := branch{node: a("10.0.0.1"), parent: a("10.0.0.2"), root: a("10.0.0.3"), depth: 2, maxDepth: 3, degree: 0x0105}
	if got, want := b.append(nil), []byte{10, 0, 0, 1, 10, 0, 0, 2, 10, 0, 0, 3, 2, 3, 1, 5}; !bytes.Equal(got, want) {
		t.Errorf("got % x, want % x", got, want)
	}
}

func TestNeighbouringAddressesPackIntoTwoBytes(t *testing.T) {
	p := netip.MustParsePrefix
	list := []netip.Prefix{p("0.0.0.0/0"), p("10.1.0.7/32"), p("10.1.0.9/32"), p("10.1.2.0/24")}
	want := []byte{0, 4, 0x84, 0, 0, 10, 1, 0, 7, 3, 9, 0x82, 24, 2, 0}
	if got := appendPrefixes(nil, list); !bytes.Equal(got, want) {
		t.Errorf("got % x, want % x", got, want)
	}
	if got := (&reader{family: wire.IPv4, rest: want}).prefixes(); !slices.Equal(got, list) {
		t.Errorf("read %v", got)
	}
}

func TestPartsJoinInAnyOrderAndNeverAcrossContents(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	partsOf := func(content []byte) (parts []part) {
		for body := range split(nil, checksum(content), 0, content, 103) {
			if len(body) > 103 || len(body)%4 != 0 {
				t.Fatalf("a body of %d bytes", len(body))
			}
			parts = append(parts, (&reader{rest: bytes.Clone(body)}).part())
		}
		random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		return parts
	}
	var a assembler
	for words := range 200 {
		content := make([]byte, 4*words)
		for i := range content {
			content[i] = byte(random.Uint32())
		}
		older, newer := partsOf(make([]byte, len(content))), partsOf(content)
		for i, p := range append(older[1:], newer...) {
			got, whole := a.add(wire.TypeSuperHNA, netip.Addr{}, p)
			if last := i == len(older)+len(newer)-2; whole != last || whole && !bytes.Equal(got, content) {
				t.Fatalf("%d words, part %d: whole is %v", words, i, whole)
			}
		}
	}
}

// survives checks that what a decoder accepts reads the same after being encoded again.
func survives[T any](t *testing.T, family wire.Family, data []byte, decode func(*reader) T, encode func(T) []byte) {
	first := reader{family: family, rest: data}
	value := decode(&first)
	if first.bad {
		return
	}
	second := reader{family: family, rest: encode(value)}
	if again := decode(&second); second.bad || !reflect.DeepEqual(again, value) {
		t.Errorf("%+v became %+v", value, again)
	}
}

func FuzzBodies(f *testing.F) {
	a, list := netip.MustParseAddr("10.0.0.1"), []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	f.Add(newExit(a, a, list).encoded, false)
	f.Add(superHNA{1, list}.encode(), false)
	f.Add(superTC{rootBit, []superArc{{a, 3}}}.encode(), false)
	f.Add(superHello{1, true, []superLink{{a, superMPR}}}.append(nil), false)
	f.Add(make([]byte, 56), true)
	f.Fuzz(func(t *testing.T, data []byte, ipv6 bool) {
		family := wire.IPv4
		if ipv6 {
			family = wire.IPv6
		}
		(&reader{family: family, rest: data}).part()
		survives(t, family, data, (*reader).branch, func(b branch) []byte { return b.append(nil) })
		survives(t, family, data, (*reader).envelope, func(e envelope) []byte { return e.append(nil) })
		survives(t, family, data, (*reader).superHello, func(h superHello) []byte { return h.append(nil) })
		survives(t, family, data, (*reader).superTC, superTC.encode)
		survives(t, family, data, (*reader).superHNA, superHNA.encode)
		survives(t, family, data, (*reader).exits, func(list []exit) (content []byte) {
			for _, e := range list {
				content = append(content, e.encoded...)
			}
			return content
		})
		first := reader{family: family, rest: data}
		if leaf, contacts := first.leaf(); !first.bad && len(appendLeaf(nil, leaf, contacts)) != len(data) {
			t.Errorf("%d bytes gave %d contacts", len(data), len(contacts))
		}
	})
}
