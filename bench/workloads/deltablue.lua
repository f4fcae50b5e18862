local REQUIRED, PREFERRED, STRONG_DEFAULT, NORMAL, WEAKEST = 0, 2, 3, 4, 6

local function class(base)
  local methods = setmetatable({}, base)
  methods.__index = methods
  return methods
end

local function pop(list)
  local length = #list
  local last = list[length]
  list[length] = nil
  return last
end

local function Variable(value)
  return { value = value, constraints = {}, source = false, mark = 0, walk = WEAKEST, stay = true }
end

local Unary = class()

function Unary:new(strength, variable)
  return setmetatable({ strength = strength, variable = variable, output = false }, self)
end
function Unary:variables() return { self.variable } end
function Unary:choose(mark)
  local variable = self.variable
  self.output = variable.mark ~= mark and self.strength < variable.walk and variable
end
function Unary:mark_inputs() end
function Unary:inputs_known() return true end
function Unary:execute() end
function Unary:recalculate()
  local output = self.output
  output.walk = self.strength
  output.stay = not self:is_edit()
end

local Stay = class(Unary)
function Stay:is_edit() return false end

local Edit = class(Unary)
function Edit:is_edit() return true end

local Equal = class()

function Equal:new(strength, first, second)
  return setmetatable({ strength = strength, first = first, second = second, input = false, output = false }, self)
end
function Equal:variables() return { self.first, self.second } end
function Equal:choose(mark)
  local first, second = self.first, self.second
  local forward = first.mark == mark or (second.mark ~= mark and first.walk <= second.walk)
  local target = forward and second or first
  self.input = forward and first or second
  self.output = target.mark ~= mark and self.strength < target.walk and target
end
function Equal:mark_inputs(mark) self.input.mark = mark end
function Equal:inputs_known(mark)
  local input = self.input
  return input.mark == mark or input.stay or not input.source
end
function Equal:inputs_stay() return self.input.stay end
function Equal:execute() self.output.value = self.input.value end
function Equal:recalculate()
  local input, output = self.input, self.output
  output.walk = self.strength > input.walk and self.strength or input.walk
  output.stay = self:inputs_stay()
  if output.stay then self:execute() end
end

local Scale = class(Equal)

function Scale:new(strength, first, second, scale, offset)
  local constraint = Equal.new(self, strength, first, second)
  constraint.scale, constraint.offset = scale, offset
  return constraint
end
function Scale:variables() return { self.first, self.second, self.scale, self.offset } end
function Scale:mark_inputs(mark)
  Equal.mark_inputs(self, mark)
  self.scale.mark = mark
  self.offset.mark = mark
end
function Scale:inputs_stay() return Equal.inputs_stay(self) and self.scale.stay and self.offset.stay end
function Scale:execute()
  if self.output == self.second then
    self.second.value = self.first.value * self.scale.value + self.offset.value
  else
    self.first.value = math.floor((self.second.value - self.offset.value) / self.scale.value)
  end
end

local function push_consumers(variable, todo)
  local constraints = variable.constraints
  for i = 1, #constraints do
    local constraint = constraints[i]
    if constraint ~= variable.source and constraint.output then todo[#todo + 1] = constraint end
  end
end

local function propagate(start, mark)
  local todo = { start }
  while #todo > 0 do
    local constraint = pop(todo)
    if constraint.output.mark == mark then error("a cycle of constraints") end
    constraint:recalculate()
    push_consumers(constraint.output, todo)
  end
end

local function satisfy(constraint, mark)
  constraint:choose(mark)
  local output = constraint.output
  if not output then
    if constraint.strength == REQUIRED then error("a required constraint cannot hold") end
    return false
  end
  constraint:mark_inputs(mark)
  local displaced = output.source
  if displaced then displaced.output = false end
  output.source = constraint
  propagate(constraint, mark)
  output.mark = mark
  return displaced
end

local function free(start)
  start.source, start.walk, start.stay = false, WEAKEST, true
  local unsatisfied, todo = {}, { start }
  while #todo > 0 do
    local variable = pop(todo)
    local constraints = variable.constraints
    for i = 1, #constraints do
      local constraint = constraints[i]
      if not constraint.output then
        unsatisfied[#unsatisfied + 1] = constraint
      elseif constraint ~= variable.source then
        constraint:recalculate()
        todo[#todo + 1] = constraint.output
      end
    end
  end
  return unsatisfied
end

local Planner = class()

function Planner:new() return setmetatable({ marks = 0 }, self) end

function Planner:new_mark()
  self.marks = self.marks + 1
  return self.marks
end

function Planner:enforce(constraint)
  local mark = self:new_mark()
  while constraint do constraint = satisfy(constraint, mark) end
end

function Planner:attach(constraint)
  local variables = constraint:variables()
  for i = 1, #variables do
    local constraints = variables[i].constraints
    constraints[#constraints + 1] = constraint
  end
  self:enforce(constraint)
  return constraint
end

function Planner:detach(edit)
  edit.output = false
  pop(edit.variable.constraints)
  local unsatisfied = free(edit.variable)
  for strength = REQUIRED, WEAKEST do
    for i = 1, #unsatisfied do
      local constraint = unsatisfied[i]
      if constraint.strength == strength and not constraint.output then self:enforce(constraint) end
    end
  end
end

function Planner:plan(edit)
  local mark = self:new_mark()
  local steps, todo = {}, { edit }
  while #todo > 0 do
    local constraint = pop(todo)
    if constraint.output.mark ~= mark and constraint:inputs_known(mark) then
      steps[#steps + 1] = constraint
      constraint.output.mark = mark
      push_consumers(constraint.output, todo)
    end
  end
  return steps
end

function Planner:change(variable, value)
  local edit = self:attach(Edit:new(PREFERRED, variable))
  local steps = self:plan(edit)
  for _ = 1, 10 do
    variable.value = value
    for i = 1, #steps do steps[i]:execute() end
  end
  self:detach(edit)
end

local function chain(length)
  local planner, variables = Planner:new(), {}
  for i = 1, length + 1 do variables[i] = Variable(0) end
  for i = 1, length do planner:attach(Equal:new(REQUIRED, variables[i], variables[i + 1])) end
  planner:attach(Stay:new(STRONG_DEFAULT, variables[length + 1]))
  local steps = planner:plan(planner:attach(Edit:new(PREFERRED, variables[1])))
  local total = 0
  for value = 0, 99 do
    variables[1].value = value
    for i = 1, #steps do steps[i]:execute() end
    total = total + variables[length + 1].value
  end
  return total
end

local function projection(length)
  local planner, scale, offset = Planner:new(), Variable(10), Variable(1000)
  local inputs, outputs = {}, {}
  for i = 1, length do
    inputs[i], outputs[i] = Variable(i - 1), Variable(i - 1)
    planner:attach(Stay:new(NORMAL, inputs[i]))
    planner:attach(Scale:new(REQUIRED, inputs[i], outputs[i], scale, offset))
  end
  planner:change(inputs[1], 17)
  local total = outputs[1].value
  planner:change(outputs[1], 1050)
  total = total + inputs[1].value
  planner:change(scale, 5)
  for i = 2, length do total = total + outputs[i].value end
  planner:change(offset, 2000)
  for i = 2, length do total = total + outputs[i].value end
  return total
end

return function(n)
  local total = 0
  for _ = 1, n do total = total + chain(100) + projection(100) end
  return total
end
