// Command apicheck fails if a Go name that a released commit exported has gone or changed its type.
//
//	go run ./internal/testkit/apicheck COMMIT
//
// apidiff would take an internal type that moved to another folder for a break, though no program can
// name that folder. Here such a type is known by its name, its fields and its methods.
package main

import (
	"fmt"
	"go/types"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/eegdb/eegdb"

func main() {
	if len(os.Args) != 2 {
		log.Fatal("name the released commit")
	}
	broken, err := compare(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	if len(broken) > 0 {
		log.Fatalf("%s exported these, and they have gone or changed:\n%s", os.Args[1], strings.Join(broken, "\n"))
	}
	fmt.Println("everything that", os.Args[1], "exported is still there")
}

func compare(commit string) ([]string, error) {
	dir, err := os.MkdirTemp("", "eegdb-released")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if out, err := exec.Command("sh", "-c", `git archive "$0" | tar -x -C "$1"`, commit, dir).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, out)
	}
	released, err := load(dir)
	if err != nil {
		return nil, err
	}
	current, err := load(".")
	maps.DeleteFunc(released, func(line string, _ bool) bool { return current[line] })
	return slices.Sorted(maps.Keys(released)), err
}

// api holds a line for each exported name, field and method.
type api map[string]bool

func load(dir string) (api, error) {
	config := &packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}
	loaded, err := packages.Load(config, "./...")
	if err != nil || len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("the packages in %s do not load: %w", dir, err)
	}
	a := api{}
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() && p.Name != "main" && !isInternal(p.Types) {
				a.add(p.PkgPath+"."+name, object)
			}
		}
	}
	return a, nil
}

func isInternal(p *types.Package) bool {
	return p != nil && strings.HasPrefix(p.Path(), module) && strings.Contains(p.Path(), "/internal/")
}

func (a api) add(name string, object types.Object) {
	switch object := object.(type) {
	case *types.TypeName:
		a.addType(name, object.Type())
	case *types.Const:
		a[fmt.Sprint(name, " ", a.describe(object.Type()), " = ", object.Val())] = true
	default:
		a[name+" "+a.describe(object.Type())] = true
	}
}

func (a api) addType(name string, t types.Type) {
	if a["type "+name] {
		return
	}
	a["type "+name] = true
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for field := range under.Fields() {
			if field.Exported() {
				a.add(name+"."+field.Name(), field)
			}
		}
	case *types.Interface:
		// One more method would break the programs that implement it.
		a[fmt.Sprint(name, " has ", under.NumMethods(), " methods")] = true
	default:
		a[name+" is "+a.describe(under)] = true
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				a.add(name+"."+method.Obj().Name(), method.Obj())
			}
		}
	}
}

// describe writes a type without parameters' names or its folder in this module, and adds the internal types that it shows.
func (a api) describe(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if isInternal(t.Obj().Pkg()) {
			a.addType("internal."+t.Obj().Name(), t)
		}
		if p := t.Obj().Pkg(); p != nil && strings.HasPrefix(p.Path(), module) {
			return t.Obj().Name()
		}
	case *types.Pointer:
		return "*" + a.describe(t.Elem())
	case *types.Slice:
		return "[]" + a.describe(t.Elem())
	case *types.Map:
		return "map[" + a.describe(t.Key()) + "]" + a.describe(t.Elem())
	case *types.Signature:
		return fmt.Sprint("func", a.describeAll(t.Params()), a.describeAll(t.Results()), " variadic=", t.Variadic())
	}
	return types.Unalias(t).String()
}

func (a api) describeAll(tuple *types.Tuple) (list []string) {
	for v := range tuple.Variables() {
		list = append(list, a.describe(v.Type()))
	}
	return list
}
