package orchestrator_test

import (
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/meshbed/meshbed/e2e/hostprobe"
	"github.com/meshbed/meshbed/orchestrator"
)

// noLabs says why this host can run none.
var noLabs error

// An example cannot skip itself.
func TestMain(m *testing.M) {
	flag.Parse()
	if noLabs = hostprobe.Labs(); noLabs != nil {
		check(flag.Set("test.skip", "^Example(Start|Lab)"))
	}
	goleak.VerifyTestMain(m)
}

func TestEveryTypeThatAUserReadsHasAName(t *testing.T) {
	named := map[string]bool{}
	for _, file := range []string{"orchestrator.go", "result.go"} {
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(parsed) {
			if spec, ok := node.(*ast.TypeSpec); ok {
				if target, ok := spec.Type.(*ast.SelectorExpr); ok {
					named[target.X.(*ast.Ident).Name+"."+target.Sel.Name] = true
				}
			}
		}
	}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		if strings.Contains(typ.PkgPath(), "/internal/") && !named[typ.String()] {
			t.Errorf("%v has no alias in this package", typ)
		}
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			visit(typ.Elem())
		case reflect.Struct:
			for field := range typ.Fields() {
				if field.IsExported() {
					visit(field.Type)
				}
			}
		default:
		}
	}
	visit(reflect.TypeFor[struct {
		Result   orchestrator.Result
		Status   orchestrator.Status
		Progress orchestrator.Progress
		Options  orchestrator.Options
	}]())
}
