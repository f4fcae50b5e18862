-- Add these lines to init.lua. They need Neovim 0.11 or later.

vim.filetype.add({ extension = { phi = "phi" } })
vim.lsp.config("phi", { cmd = { "phi", "lsp" }, filetypes = { "phi" }, root_markers = { ".git" } })
vim.lsp.enable("phi")

vim.api.nvim_create_autocmd("FileType", {
  pattern = "phi",
  callback = function(event)
    vim.bo.commentstring = "// %s"
    vim.bo.expandtab = true
    vim.bo.shiftwidth = 2
    -- Rust's colours are close enough. Neovim sets its own choice after this callback, hence the delay.
    vim.schedule(function()
      if vim.api.nvim_buf_is_valid(event.buf) then
        vim.bo[event.buf].syntax = "rust"
      end
    end)
  end,
})
