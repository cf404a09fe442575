# Lists the faults of the manifest that show without building it.
# $id is the application's, and $libraries are those that the meson.build files ask for.

def in_runtime: [
  "bz2", "epoxy", "gio-2.0", "gtk4", "json-glib-1.0", "libadwaita-1", "libpng", "libzstd", "m",
  "sqlite3", "zlib"
];

def is_pinned:
  (.url // "" | startswith("https://"))
  and ((.type == "archive" and (.sha256 // "" | test("^[0-9a-f]{64}$")))
    or (.type == "git" and (.commit // "" | test("^[0-9a-f]{40}$"))));

def is_narrow:
  test("^--(socket=(wayland|fallback-x11)|share=ipc|device=dri)$")
  or test("^--filesystem=(xdg-(desktop|documents|download)|/media|/mnt|/run/media)$");

(select(.id != $id) | "the id is not \($id)"),
(select(.modules[-1].name != .command) | "the last module does not build \(.command)"),
(.modules[:-1][] | select(.sources | length > 0 and all(is_pinned) | not) | "\(.name) is not pinned"),
(."finish-args"[] | select(is_narrow | not) | "\(.) is wider than Scanweave needs"),
(select(."finish-args" | index("--filesystem=xdg-documents") | not)
  | "projects have no folder to fall back on"),
(($libraries | ascii_downcase | split("\n") | map(sub("-0\\.1$"; ""))) - in_runtime - [.modules[].name]
  | unique[] | "\(.) is neither in the runtime nor a module")
