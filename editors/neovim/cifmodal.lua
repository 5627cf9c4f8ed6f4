-- For Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/.

vim.filetype.add({ extension = { cif = "cif" } })
vim.api.nvim_create_autocmd("FileType", { pattern = "cif", command = [[setlocal commentstring=//\ %s]] })

vim.lsp.config("cifmodal", {
  cmd = { "cifmodal", "lsp" },
  filetypes = { "cif" },
  root_markers = { ".project", ".git" },
  -- settings = { cifmodal = { main = "main.cif" } },
})
vim.lsp.enable("cifmodal")
