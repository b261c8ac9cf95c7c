#!/bin/sh
# Runs rbf with the Node.js beside it. With no arguments, as at a double click, it opens the window.
self=$0
case $self in */*) ;; *) self=./$self ;; esac
# A link to this file may stand anywhere on the PATH.
while [ -L "$self" ]; do
  link=$(PATH=$PATH:/usr/bin:/bin readlink "$self")
  case $link in /*) self=$link ;; *) self=${self%/*}/$link ;; esac
done
[ $# -gt 0 ] || set -- app
exec "${self%/*}/lib/node" "${self%/*}/lib/node_modules/@rbf/cli/dist/main.js" "$@"
