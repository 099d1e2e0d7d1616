// Package surface lists what other people's programs can depend on: the
// exported Go API, the commands with their flags, and the scenario's schema.
// A listing is a sorted set of lines. A later version keeps a promise as long as
// its own listing has the same line, so adding is free and changing is not.
package surface

import (
	"fmt"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// API lists the exported names of the public packages of the module in dir,
// with every field and method that can be reached from them.
//
// A type goes by the public name that the earlier listing has for it, wherever
// it is defined, so moving it behind an alias changes no line. One that had no
// such name is spelt "_", and its members are listed under the way to it.
// With no earlier listing, every public name counts.
func API(dir string, earlier []string) ([]string, error) {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}, "./...")
	if err != nil {
		return nil, err
	}
	l := lister{names: map[*types.TypeName]string{}, lines: map[string]bool{}, open: map[*types.TypeName]bool{}}
	exported := map[string]types.Object{}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		l.module = p.Module.Path + "/"
		short := strings.TrimPrefix(p.PkgPath, l.module)
		if p.Name == "main" || strings.Contains(short, "/internal/") || strings.HasPrefix(short, "e2e") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				exported[short+"."+name] = object
			}
		}
	}
	sorted := slices.Sorted(maps.Keys(exported))
	for _, name := range sorted {
		_, isType := exported[name].(*types.TypeName)
		named, isNamed := types.Unalias(exported[name].Type()).(*types.Named)
		if isType && isNamed && l.names[named.Obj()] == "" && (earlier == nil || slices.Contains(earlier, "type "+name)) {
			l.names[named.Obj()] = name
		}
	}
	for _, name := range sorted {
		l.object(name, exported[name])
	}
	return slices.Sorted(maps.Keys(l.lines)), nil
}

type lister struct {
	module string
	names  map[*types.TypeName]string
	lines  map[string]bool
	// open holds the nameless types that are being listed, since one may hold itself.
	open map[*types.TypeName]bool
}

func (l lister) add(words ...string) { l.lines[strings.TrimSpace(strings.Join(words, " "))] = true }

func (l lister) object(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		l.add("const", name, l.spell(name, object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		l.add("var", name, l.spell(name, object.Type()))
	case *types.Func:
		l.add("func", name+l.signature(name, object.Signature()))
	case *types.TypeName:
		l.add("type", name)
		if same := l.spell(name, object.Type()); same != name {
			l.add("type", name, "=", same)
		} else {
			l.members(name, types.Unalias(object.Type()))
		}
	}
}

func (l lister) members(name string, t types.Type) {
	switch under := t.Underlying().(type) {
	case *types.Interface:
		// All on one line: a new method would break those who implement it.
		l.add("type", name, l.spell(name, under))
		return
	case *types.Struct:
		l.fields(name, under)
		if types.Comparable(t) {
			l.add("type", name, "is comparable")
		}
	default:
		l.add("type", name, l.spell(name, under))
	}
	for receiver, of := range map[string]types.Type{name: t, "*" + name: types.NewPointer(t)} {
		for method := range types.NewMethodSet(of).Methods() {
			if f := method.Obj().(*types.Func); f.Exported() {
				l.add("method", "("+receiver+")."+f.Name()+l.signature(name+"."+f.Name(), f.Signature()))
			}
		}
	}
}

func (l lister) fields(name string, s *types.Struct) {
	for i := range s.NumFields() {
		field := s.Field(i)
		if at := name + "." + field.Name(); field.Exported() {
			l.add("field", at, l.spell(at, field.Type()), s.Tag(i))
		}
		inner := field.Type()
		if pointer, ok := inner.Underlying().(*types.Pointer); ok {
			inner = pointer.Elem()
		}
		if promoted, ok := inner.Underlying().(*types.Struct); ok && field.Embedded() {
			l.fields(name, promoted)
		}
	}
}

// spell writes a type that stands at a place of the API.
func (l lister) spell(at string, t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return l.named(at, t)
	case *types.Pointer:
		return "*" + l.spell(at, t.Elem())
	case *types.Slice:
		return "[]" + l.spell(at, t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(at, t.Elem()))
	case *types.Map:
		return "map[" + l.spell(at+".key", t.Key()) + "]" + l.spell(at, t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + l.spell(at, t.Elem())
	case *types.Signature:
		return "func" + l.signature(at, t)
	case *types.Struct:
		l.fields(at, t)
		return "struct"
	case *types.Interface:
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+l.signature(at+"."+method.Name(), method.Signature()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	default:
		return t.String()
	}
}

func (l lister) named(at string, t *types.Named) string {
	object := t.Obj()
	switch {
	case l.names[object] != "":
		return l.names[object]
	case object.Pkg() == nil:
		return object.Name()
	case !strings.HasPrefix(object.Pkg().Path(), l.module):
		name := path.Base(object.Pkg().Path()) + "." + object.Name()
		for argument := range t.TypeArgs().Types() {
			name += "[" + l.spell(at, argument) + "]"
		}
		return name
	case !l.open[object]:
		l.open[object] = true
		l.members(at, t)
		delete(l.open, object)
	}
	return "_"
}

func (l lister) signature(at string, s *types.Signature) string {
	list := func(side string, tuple *types.Tuple) (spelt []string) {
		for i := range tuple.Len() {
			spelt = append(spelt, l.spell(fmt.Sprintf("%s.%s%d", at, side, i), tuple.At(i).Type()))
		}
		return spelt
	}
	in, out := list("in", s.Params()), list("out", s.Results())
	if s.Variadic() {
		in[len(in)-1] = "..." + strings.TrimPrefix(in[len(in)-1], "[]")
	}
	return strings.TrimSuffix("("+strings.Join(in, ", ")+") ("+strings.Join(out, ", ")+")", " ()")
}
