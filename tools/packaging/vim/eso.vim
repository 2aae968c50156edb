" The file types of eso's languages, for Vim and Neovim.
autocmd BufNewFile,BufRead *.b,*.bf,*.brainfuck setlocal filetype=brainfuck
autocmd BufNewFile,BufRead *.ff,*.facefuck setlocal filetype=facefuck
autocmd BufNewFile,BufRead *.ook setlocal filetype=ook
autocmd BufNewFile,BufRead *.face setlocal filetype=face
autocmd BufNewFile,BufRead *.reg
      \ if getline(1) !~# 'Windows Registry Editor\|REGEDIT4' | setlocal filetype=reg | endif
