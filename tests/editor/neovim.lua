-- Plays a user of Neovim on the open file, and writes what it saw to the file that $REPORT names.

local function wait_for(condition)
  assert(vim.wait(90000, condition, 50), "waited in vain")
end

local function deadlock()
  return vim.tbl_filter(function(diagnostic)
    return diagnostic.code == "deadlock"
  end, vim.diagnostic.get(0))[1]
end

local function ask(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, method, params, 90000)))
  return assert(answer.result, vim.inspect(answer))
end

local function play()
  wait_for(deadlock)
  local report = { diagnostic = deadlock(), filetype = vim.bo.filetype }
  vim.api.nvim_win_set_cursor(0, { report.diagnostic.lnum + 1, report.diagnostic.col })
  local encoding = select(2, next((vim.lsp.get_clients or vim.lsp.get_active_clients)())).offset_encoding
  report.hover = ask("textDocument/hover", vim.lsp.util.make_position_params(0, encoding)).contents.value

  local params = vim.lsp.util.make_range_params(0, encoding)
  params.context = { diagnostics = {} }
  local fix = ask("textDocument/codeAction", params)[1]
  report.fix = fix.title
  vim.lsp.util.apply_workspace_edit(fix.edit, encoding)
  vim.cmd("write")

  wait_for(function()
    local status = ask("impasse/status", { uri = vim.uri_from_bufnr(0) }).machines[1]
    report.verdict = status.verdict
    return status.phase == "done" and not status.stale
  end)
  report.remaining = #vim.diagnostic.get(0)
  vim.fn.writefile({ vim.json.encode(report) }, vim.env.REPORT)
end

local played, problem = xpcall(play, debug.traceback)
if not played then
  io.stderr:write(problem)
end
vim.cmd(played and "qall!" or "cquit")
