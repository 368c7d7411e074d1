// Package e2e tests the built program from the outside: on an interface, beside a real media gateway,
// and as a library of another module. A test skips where it lacks the privilege or a program.
package e2e
