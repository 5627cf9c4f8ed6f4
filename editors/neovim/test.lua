-- Edits a model in a headless Neovim that is set up by cifmodal.lua: nvim --clean --headless -l test.lua

vim.cmd("filetype on")
dofile(vim.fs.joinpath(vim.fs.dirname(arg[0]), "cifmodal.lua"))

local folder = vim.fn.tempname() .. " é"
vim.fn.mkdir(folder, "p")
vim.fn.chdir(folder)
vim.fn.writefile({}, ".project")
vim.fn.writefile({
  "plant def Gate():",
  '  @doc("Starts the motor")',
  "  controllable c_open, c_close;",
  "  location shut: initial; marked; edge c_open goto open;",
  "  location open: edge c_close goto shut;",
  "end",
}, "my gate.cif")
vim.fn.writefile({
  '@@nonblocking(events: "*.c_close, North.c_open")',
  'import "my gate.cif";',
  "North: Gate(); South: Gate();",
  "/* 😀 */ requirement North.c_open needs South = shut;",
}, "lock.cif")

---@param what string
---@param read fun(): any
---@param expected any
local function await(what, read, expected)
  local arrived = vim.wait(60000, function()
    return vim.deep_equal(read(), expected)
  end, 10)
  assert(arrived, ("%s: expected %s, but got %s"):format(what, vim.inspect(expected), vim.inspect(read())))
end

---Each diagnostic of this buffer as the text that it covers, and the first line of its message.
---@return string[]
local function diagnostics()
  return vim.tbl_map(function(it)
    local line = vim.fn.getline(it.lnum + 1)
    return line:sub(it.col + 1, it.end_col) .. ": " .. it.message:match("[^\n]*")
  end, vim.diagnostic.get(0))
end

---@param method string
---@param pattern string where to put the cursor
---@return any
local function ask(method, pattern)
  assert(vim.fn.search(pattern, "cw") > 0, pattern)
  local answers = vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), 60000)
  return assert(answers)[1].result
end

vim.cmd.edit("lock.cif")
await("the mistake", diagnostics, { "South = shut: `South` is an automaton, so it has no value to compare" })

vim.fn.search("South = ")
vim.lsp.buf.code_action({ apply = true })
await("the count after the quick fix", diagnostics, { "@@: The controlled system has 4 states." })
assert(vim.fn.getline(4) == "/* 😀 */ requirement North.c_open needs South.shut;")

vim.fn.append(4, "requirement South.c_open needs North.shut;")
await("the count of the unsaved text", diagnostics, { "@@: The controlled system has 3 states." })

assert(ask("textDocument/hover", "c_open needs South").contents.value:find("Starts the motor"))
local labels = vim.tbl_map(function(item)
  return item.label
end, ask("textDocument/completion", [[needs South\.\zs]]))
assert(vim.deep_equal(labels, { "c_open", "c_close", "shut", "open" }), vim.inspect(labels))
await("the colour of an event", function()
  local tokens = vim.lsp.semantic_tokens.get_at_pos(0, 3, assert(vim.fn.getline(4):find("c_open")))
  return tokens and tokens[1] and tokens[1].type
end, "event")

vim.fn.search("c_open needs South", "cw")
vim.lsp.buf.rename("c_swing")
await("the renamed pattern", function()
  return vim.fn.getline(1)
end, '@@nonblocking(events: "*.c_close, North.c_swing")')
vim.cmd("silent wall")
local synthesis = vim.system({ "cifmodal", "synthesize", "lock.cif", "--json" }):wait()
assert(vim.json.decode(assert(synthesis.stdout)).states == "3", synthesis.stderr)

vim.fn.search("c_swing needs South", "cw")
vim.lsp.buf.definition()
await("the declaration", function()
  return { vim.fn.expand("%:t"), vim.fn.line("."), vim.fn.expand("<cword>") }
end, { "my gate.cif", 3, "c_swing" })

print("The language server works in Neovim.\n")
